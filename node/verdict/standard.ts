import { openRecord } from '../../auditor-lite/record/open-record.js'
import { readyDutiesText, standardText } from '../../auditor-lite/report/terminal/standard.js'
import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import { READY_DUTIES } from '../../auditor-lite/verdict/standard/ready-duties.js'
import { checkStandard, strangersIn } from '../../auditor-lite/verdict/standard/standard.js'
import { formatMistakes } from '../../auditor-lite/verdict/standard/yaml-document.js'
import { InputError } from '../../protocol/errors.js'
import { LATEST } from '../../protocol/registry/history.js'
import type { Registry } from '../../protocol/registry/registry.js'
import { EXIT, type JsonOption, printResult, progress } from '../cli/output.js'
import { readFoundingFile } from '../files/founding-file.js'
import { type CopyOptions, openCopies, readDocumentFile } from './reading.js'

/** Returns the exit status. */
export async function checkFile(file: string, options: CopyOptions & { network?: string }): Promise<number> {
  const { standard, mistakes, lineOf } = checkStandard(await readDocumentFile(file))
  if (!standard) {
    progress(formatMistakes(file, mistakes))
    if (options.json) printResult(options, { valid: false, mistakes }, String)
    return EXIT.badInput
  }
  const registry = options.network === undefined ? undefined : await readRegistry(options.network, options)
  const warnings = registry ? strangersIn(standard, registry, lineOf) : []
  if (warnings.length > 0) progress(formatMistakes(file, warnings))
  const { name, margin, lookBack, lateness } = standard
  const duties = standard.duties.map(({ name, type, basis, binds, from, use, terms }) => ({
    name,
    type,
    basis,
    binds,
    from,
    use,
    ...terms,
  }))
  const outcomes = Object.fromEntries(standard.outcomes)
  printResult(options, { valid: true, mistakes, warnings, name, margin, lookBack, lateness, outcomes, duties }, () =>
    standardText(standard),
  )
  return EXIT.success
}

export function listDuties(options: JsonOption): void {
  const duties = Object.entries(READY_DUTIES).map(([name, { summary, example }]) => ({ name, summary, example }))
  printResult(options, { duties }, readyDutiesText)
}

export async function showInForce(options: CopyOptions & { network: string }): Promise<void> {
  const term = (await readRegistry(options.network, options)).standardAt(LATEST)
  if (!term) {
    throw new InputError('no-standard', 'no standard is in force. Register one with `audita propose standard`.')
  }
  const { id, sealedAt, endorsers } = term.since
  // Saved to a file, it must be the registered text to the byte, so nothing is trimmed and tabs stay.
  if (options.json) printResult(options, { ...term.value, registered: { id, sealedAt, endorsers } }, String)
  else process.stdout.write(term.value.text.replace(/[^\t\n]+/g, terminalText))
}

async function readRegistry(foundingFile: string, options: CopyOptions): Promise<Registry> {
  const network = await readFoundingFile(foundingFile)
  const { sources } = await openCopies(network, options)
  return (await openRecord(network, sources)).registry
}
