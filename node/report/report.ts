import { realpath } from 'node:fs/promises'
import { extname } from 'node:path'
import { reportCsv } from '../../auditor-lite/report/csv.js'
import { recomputedOf, reportHtml } from '../../auditor-lite/report/incident-report.js'
import { reportMarkdown } from '../../auditor-lite/report/markdown.js'
import { openEvidence, readSheet } from '../../auditor-lite/report/model/sheet.js'
import { replayText } from '../../auditor-lite/report/terminal/replay.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { InputError, IntegrityError } from '../../protocol/errors.js'
import { type JsonOption, printResult, progress } from '../cli/output.js'
import { writeWhole } from '../files/write.js'
import type { StackOptions } from '../stacks/choose.js'
import { reproduceFile } from '../verdict/reproduce-file.js'
import { assetsOf } from './assets.js'

const ENDINGS = { html: '.html', markdown: '.md', csv: '.csv' } as const
type Format = keyof typeof ENDINGS

export interface ReportOptions extends StackOptions, JsonOption {
  readonly network?: string
  readonly out?: string
  readonly format?: Format
}

export async function reportCommand(file: string, options: ReportOptions): Promise<void> {
  const { format = formatOf(options.out), out = `report${ENDINGS[format]}` } = options
  if (out === '-' && options.json) throw new InputError('usage', '--out - and --json both take standard output')
  await refuseToReplace(out, [file, options.network, options.stackEquations])
  const { text, digest } = await makeReport(file, { ...options, format })
  if (out === '-') return void process.stdout.write(text)
  await writeWhole(out, text)
  printResult(options, { file: out, format, digest }, () => `The verdict is reproduced. Wrote ${out}`)
}

/** Throws unless the bundle's evidence gives the bundle's verdict. */
export async function makeReport(file: string, options: ReportOptions): Promise<{ text: string; digest: Hex }> {
  const { bytes, replayed, damage } = await reproduceFile(file, options)
  if (!replayed.reproduced || damage) {
    if (!replayed.reproduced) progress(replayText(replayed, null))
    const cause = replayed.reproduced ? `is damaged (${damage?.reason})` : 'does not give the verdict that it claims'
    throw new IntegrityError(
      'not-reproduced',
      `${file} ${cause}, so no report was made. Ask for the bundle again, or audit the record yourself.`,
    )
  }
  const { verdict } = replayed
  const recomputed = recomputedOf(replayed, {
    stackFlag: stackFlagOf(options),
    takenOnTrust: options.network === undefined,
  })
  const sheet = await readSheet(await openEvidence(bytes), recomputed)
  const formats = {
    html: async () => reportHtml(sheet, replayed, bytes, await assetsOf('report')),
    markdown: () => reportMarkdown(sheet),
    csv: () => reportCsv(verdict),
  }
  return { text: await formats[options.format ?? 'html'](), digest: verdict.digest }
}

function formatOf(out = '-'): Format {
  const ending = extname(out)
    .toLowerCase()
    .replace(/^\.htm$/, '.html')
  const format = ending === '' ? 'html' : (Object.keys(ENDINGS) as Format[]).find((each) => ENDINGS[each] === ending)
  if (format) return format
  const mend = ending === '.pdf' ? 'For a PDF, print the page from a browser.' : 'For another ending, add --format.'
  throw new InputError('usage', `--out ${out}: a report is .html, .md or .csv. ${mend}`)
}

/** The reader supplies the stack. A command line from here could hold a local path or a token. */
function stackFlagOf({ stackCommand, stackEquations }: StackOptions): string | null {
  if (stackCommand) return '--stack-command COMMAND'
  return stackEquations === undefined ? null : '--stack-equations FILE'
}

async function refuseToReplace(out: string, inputs: readonly (string | undefined)[]): Promise<void> {
  const real = (path?: string): Promise<string | undefined> => realpath(path ?? '').catch(() => undefined)
  const target = await real(out)
  if (target !== undefined && (await Promise.all(inputs.filter(Boolean).map(real))).includes(target)) {
    throw new InputError('usage', `--out ${out} would replace a file that the report is made from. Choose another.`)
  }
}
