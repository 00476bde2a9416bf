import { Findings } from '../../auditor-lite/record/findings.js'
import { RECORD_LIMITS } from '../../auditor-lite/record/limits.js'
import type { Inclusion } from '../../auditor-lite/record/proofs/inclusion-file.js'
import type { RecordFindings } from '../../auditor-lite/record/sealed-record.js'
import { pull } from '../../auditor-lite/record/tree/pull.js'
import { isIntact, type Verification, verifyPulled } from '../../auditor-lite/record/verify/verify.js'
import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import { counted } from '../../auditor-lite/report/words.js'
import { attemptAsync } from '../../protocol/attempt.js'
import { AuditaError, IntegrityError } from '../../protocol/errors.js'
import { EXIT, printResult } from '../cli/output.js'
import { openSources } from '../sources/open-sources.js'
import { verifyOnThreads } from '../verifier/pool.js'
import { copyLines, findingLines, section } from './findings-text.js'
import { type InputOptions, type Inputs, readInputs } from './inputs.js'
import { withProgress } from './progress-bar.js'
import { checkProofFile, isProofFile, writeEquivocationFile } from './proof-files.js'

export interface VerifyCommandOptions extends InputOptions {
  readonly proofs?: string
}

interface LogReport extends Verification {
  readonly proofFiles: readonly string[]
}

export async function verifyCommand(places: readonly string[], options: VerifyCommandOptions): Promise<void> {
  const inputs = await readInputs(options)
  const findings = new Findings(RECORD_LIMITS.listedFindings)
  const logs: string[] = []
  const included: Inclusion[] = []
  for (const place of places) {
    if (await isProofFile(place)) included.push(...[(await checkProofFile(place, inputs, findings)) ?? []].flat())
    else logs.push(place)
  }
  const log =
    logs.length > 0 || places.length === 0 ? await verifyLogs(logs, inputs, findings, options.proofs) : undefined
  const report = log ?? { size: 0, epochs: 0, certified: 0, ...findings.report(() => []) }
  const isUnwitnessed = log?.witnessed?.size === 0
  printResult(options, { ...report, included }, () =>
    [...(log ? logLines(log) : []), ...inclusionLines(included), ...findingLines(report), '', conclusion(report, log)]
      .map(terminalText)
      .join('\n')
      .trimStart(),
  )
  process.exitCode = isIntact(report) && !isUnwitnessed ? EXIT.success : EXIT.finding
}

/** A log that cannot even be opened is a finding like any other. */
async function verifyLogs(
  places: readonly string[],
  inputs: Inputs,
  findings: Findings,
  proofs?: string,
): Promise<LogReport | undefined> {
  const { network, key, policy } = inputs
  const outcome = await attemptAsync(async () => {
    const pulled = await pull(network, await openSources(places, network, { key }), findings)
    const verification = await withProgress('verifying', (onProgress) =>
      verifyPulled(pulled, findings, { policy, onProgress, verifyBatch: verifyOnThreads }),
    )
    const proofFiles: string[] = []
    for (const each of verification.equivocations) {
      if (proofs !== undefined) proofFiles.push(await writeEquivocationFile(proofs, each, pulled.branches[0]))
    }
    return { ...verification, proofFiles }
  })
  if (!(outcome instanceof AuditaError)) return outcome
  if (!(outcome instanceof IntegrityError)) throw outcome
  for (const reason of outcome.message.split('\n')) findings.suspect({ reason })
  return undefined
}

function logLines(log: LogReport): string[] {
  const { size, epochs, sealedAt, witnessed, forkedAt } = log
  const time = sealedAt === null ? '' : `, to ${new Date(sealedAt).toISOString()}`
  const encrypted = log.encrypted > 0 ? ` (${log.encrypted} with encrypted payloads)` : ''
  const changes = counted(log.registryChanges, 'registry change')
  const part = log.extent === 'excerpt' ? '; a bundle holds only a part of the log' : ''
  const outside = witnessed?.by.length ? `with ${witnessed.by.join(', ')}` : 'with no outside witness'
  return [
    `Sealed     ${counted(size, 'entry', 'entries')} in ${counted(epochs, 'epoch')}${time}, by ${log.cosigners.join(', ')}`,
    ...(witnessed
      ? [`Witnessed  ${witnessed.size > 0 ? `to entry ${witnessed.size}, ${outside}` : 'not as the policy asks'}`]
      : []),
    `Certified  ${counted(log.certified, 'message')}${encrypted} and ${changes}${part}`,
    ...(forkedAt === null
      ? []
      : [`Forked     a quorum has sealed rival branches, which share the first ${forkedAt} entries`]),
    ...copyLines(log.sources),
    ...section(
      'Gaps in streams (no finding)',
      log.gaps.map(({ author, from, to }) => `${author}: places ${from} to ${to}`),
    ),
    ...section('Files that the checkpoint does not cover (no finding)', log.uncheckedFiles),
    ...section('Proofs written', log.proofFiles),
  ]
}

function inclusionLines(included: readonly Inclusion[]): string[] {
  const lines = included.map(
    ({ id, author, index, size, cosigners }) =>
      `${id} by ${author} is entry ${index} of ${size}, sealed by ${cosigners.join(', ')}`,
  )
  return section('Proved', lines)
}

function conclusion(report: RecordFindings, log?: LogReport): string {
  const { suspect, missing, equivocations } = report
  if (isIntact(report))
    return log?.witnessed?.size === 0
      ? 'The log is intact, but no seal satisfies the policy.'
      : 'Nothing is suspect, and nothing is lost.'
  const unlisted = log?.unlisted ? `, and ${log.unlisted} more findings that are not listed` : ''
  const mend =
    equivocations.length > 0 && log?.proofFiles.length === 0 ? ' Add --proofs FOLDER to keep the proofs as files.' : ''
  return `${suspect.length} suspect, ${missing.length} missing, ${counted(equivocations.length, 'equivocation')}${unlisted}.${mend}`
}
