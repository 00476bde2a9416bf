import type { Audit } from '../../auditor-lite/audit.js'
import { verdictText } from '../../auditor-lite/report/terminal/verdict.js'
import { auditSources, bundleOf } from '../../auditor-lite/verdict/bundle/bundled.js'
import { readStandard } from '../../auditor-lite/verdict/standard/standard.js'
import type { Verdict } from '../../auditor-lite/verdict/verdict.js'
import { EXIT, printResult, progress } from '../cli/output.js'
import { readFoundingFile } from '../files/founding-file.js'
import { writeWhole } from '../files/write.js'
import { chooseStack, type StackOptions } from '../stacks/choose.js'
import { type CopyOptions, openCopies, readCaseFile, readDocumentFile } from './reading.js'

export interface AuditCommandOptions extends CopyOptions, StackOptions {
  readonly network: string
  readonly standard?: string
  readonly bundle?: string
}

/** Returns the exit status. */
export async function auditCase(file: string, options: AuditCommandOptions): Promise<number> {
  const incident = await readCaseFile(file)
  const standard =
    options.standard === undefined
      ? undefined
      : readStandard(await readDocumentFile(options.standard), options.standard)
  const network = await readFoundingFile(options.network)
  const { sources, reading } = await openCopies(network, options)
  const stack = await chooseStack(options, incident.stack)
  const audited = await auditSources(network, sources, incident, stack, { standard, ...reading })
  for (const { name, state, reason } of audited.record.copies()) {
    if (state === 'unreachable' || state === 'refused') progress(`${name} was not used: ${reason ?? state}`)
  }
  if (!stack && options.stack !== false) suggestStacks(audited)
  if (options.bundle !== undefined) {
    await writeWhole(options.bundle, await bundleOf(audited))
    progress(`Wrote ${options.bundle}`)
  }
  printResult(options, audited.verdict, () => verdictText(audited.verdict))
  return hasIntegrityFinding(audited.verdict) ? EXIT.finding : EXIT.success
}

function suggestStacks({ evidence: { registry, epoch } }: Audit): void {
  const names = [...registry.stacks.allAt(epoch).keys()]
  if (names.length === 0) return
  progress(`The case names no stack. The keepers registered ${names.join(', ')}: add \`stack: { name: ${names[0]} }\`.`)
}

/** A culprit is no integrity finding, and nor is a payload that was lawfully erased or is encrypted to others. */
function hasIntegrityFinding({ suspect, missing, equivocations, certification }: Verdict): boolean {
  const isLost = missing.some(({ cause }) => cause !== 'erased' && cause !== 'encrypted')
  return isLost || suspect.length > 0 || equivocations.length > 0 || certification.mismatch !== null
}
