import { isIntact } from '../../auditor-lite/record/verify/verify.js'
import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import { counted } from '../../auditor-lite/report/words.js'
import { EXIT, printResult, progress } from '../cli/output.js'
import { openSources } from '../sources/open-sources.js'
import { verifyOnThreads } from '../verifier/pool.js'
import { exportLog } from './export.js'
import { copyLines, findingLines } from './findings-text.js'
import { type InputOptions, readInputs } from './inputs.js'
import { withProgress } from './progress-bar.js'

export interface ExportCommandOptions extends InputOptions {
  readonly out: string
  readonly repair?: boolean
}

export async function exportCommand(places: readonly string[], options: ExportCommandOptions): Promise<void> {
  const { network, key, policy } = await readInputs(options)
  const { out, repair } = options
  const sources = await openSources(places, network, { key })
  const exported = await withProgress('exporting', (onProgress) =>
    exportLog(network, sources, out, { policy, repair, onProgress, verifyBatch: verifyOnThreads }),
  )
  if (!network.public) progress(`This network is private, and whoever can read ${out} can read its record.`)
  const { size, epochs, added } = exported
  const summary = `${out} holds ${counted(size, 'entry', 'entries')} in ${counted(epochs, 'epoch')}; ${added} of them are new.`
  printResult(options, exported, () =>
    [summary, ...copyLines(exported.sources), ...findingLines(exported)].map(terminalText).join('\n'),
  )
  process.exitCode = isIntact(exported) ? EXIT.success : EXIT.finding
}
