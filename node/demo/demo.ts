// The whole path once: keepers, an incident, an audit, a bundle, and a replay by someone who has nothing else.
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import { verdictText } from '../../auditor-lite/report/terminal/verdict.js'
import { auditSources, type SourcedAudit } from '../../auditor-lite/verdict/bundle/bundled.js'
import type { Case } from '../../auditor-lite/verdict/case/case.js'
import { InputError, IntegrityError } from '../../protocol/errors.js'
import { fingerprintOf, quorumOf } from '../../protocol/registry/founding.js'
import type { Played, PlayOptions, Scenario } from '../../simulations/scenario.js'
import { SCENARIOS, type ScenarioName } from '../../simulations/scenarios.js'
import { type JsonOption, printResult, progress } from '../cli/output.js'
import { numberedLines, readTextFile } from '../files/text.js'
import { LocalNetwork } from '../keeper/local-network.js'
import { openSources } from '../sources/open-sources.js'
import { chooseStack } from '../stacks/choose.js'
import { CRASH_AFTER_MESSAGES, crash, type Recovery } from './crash.js'
import { interruptible } from './interrupt.js'
import { LiveCast, latestSeal } from './live-cast.js'
import { replayOffline } from './regulator.js'
import { checkFolder, DEMO_NETWORK, leaveResults, RESULTS } from './results.js'
import { deleteEverywhere, forge } from './tamper.js'
import { equivocate } from './two-faced.js'

const TAMPERING = { equivocate, forge, delete: deleteEverywhere } as const
/** An idle network seals often, so that nobody waits long for the epoch that closes the incident. */
const HEARTBEAT_MS = 500

export interface DemoOptions extends JsonOption {
  readonly out: string
  readonly scenario: string
  readonly fault?: 'crash' | keyof typeof TAMPERING
  readonly data?: string
  readonly seed: number
}

const step = (title: string): void => progress(`\n${title}`)
const say = (line: string): void => progress(`   ${line}`)

export async function runDemo(options: DemoOptions): Promise<void> {
  const scenario = scenarioNamed(options.scenario)
  const playOptions = await playOptionsOf(options)
  await checkFolder(options.out)
  const scratch = await mkdtemp(join(tmpdir(), 'audita-demo-'))
  let keepers: LocalNetwork | undefined
  const clearAway = async (): Promise<void> => {
    await keepers?.kill()
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 })
  }
  await interruptible(clearAway, async (signal) => {
    keepers = await LocalNetwork.found(scratch, { name: DEMO_NETWORK, heartbeatMs: HEARTBEAT_MS })
    await startKeepers(keepers)
    const { played, recovery } = await recordIncident(keepers, scenario, playOptions, options.fault === 'crash')
    const { intact, audited } = await auditIncident(keepers, played, options.fault)
    await leaveResults(options.out, keepers.network, audited)
    await keepers.stop()

    step(`4. The keepers are stopped. A regulator replays ${RESULTS.bundle} in a process of its own.`)
    const { verdict } = audited
    const replayedDigest = await replayOffline(options.out, signal)
    if (replayedDigest !== verdict.digest) {
      throw new IntegrityError('not-reproduced', `the replay gave ${replayedDigest}, and the audit ${verdict.digest}`)
    }
    say(`The same digest: ${replayedDigest}\n`)
    const { digest, principals } = intact.verdict
    const before = { digest, principals: principals.map(({ name, lower, upper }) => ({ name, lower, upper })) }
    const demo = { scenario: options.scenario, fault: options.fault ?? null, intact: before, recovery, replayedDigest }
    printResult(options, { ...verdict, demo }, () => verdictText(verdict))
    progress(`\nIn ${options.out}: ${Object.values(RESULTS).join(', ')}`)
    progress(`Open ${join(options.out, RESULTS.report)} in a browser for the report.`)
  })
}

function scenarioNamed(name: string): Scenario {
  if (Object.hasOwn(SCENARIOS, name)) return SCENARIOS[name as ScenarioName]
  throw new InputError('usage', `there is no scenario ${name}. Choose from ${Object.keys(SCENARIOS).join(', ')}.`)
}

async function playOptionsOf({ scenario, data, seed }: DemoOptions): Promise<PlayOptions> {
  if ((scenario === 'gsm8k') !== (data !== undefined)) {
    const file = "GSM8K's model solutions, as JSON Lines"
    throw new InputError('usage', `--scenario gsm8k and --data FILE go together; the file is ${file}`)
  }
  return { seed, data: data === undefined ? undefined : { name: data, lines: numberedLines(await readTextFile(data)) } }
}

async function startKeepers(keepers: LocalNetwork): Promise<void> {
  step('1. An operator, two vendors and an insurer each start a keeper.')
  await keepers.start()
  for (const name of keepers.keepers) say(`${name.padEnd(9)} ${keepers.url(name)}  pid ${keepers.pid(name)}`)
  say(`Any ${quorumOf(keepers.keepers.length)} of them seal an epoch. Fingerprint: ${fingerprintOf(keepers.network)}`)
}

async function recordIncident(
  keepers: LocalNetwork,
  scenario: Scenario,
  options: PlayOptions,
  crashes: boolean,
): Promise<{ played: Played; recovery: Recovery | null }> {
  step(`2. The incident. ${scenario.summary}.`)
  let restart: (() => Promise<Recovery>) | undefined
  const cast = new LiveCast(keepers, {
    prepared(principals, changes) {
      say(`Enrolled, each with its own key: ${principals.join(', ')}.`)
      say(`Endorsed by a quorum beforehand: ${[...new Set(changes.map(({ type }) => type))].join(', ')}.`)
    },
    async sent(count) {
      if (crashes && count === CRASH_AFTER_MESSAGES) restart = await crash(keepers, say)
    },
  })
  const played = await scenario.play(cast, options).finally(() => cast.close())
  for (const line of played.narration) say(line)
  const { epoch, size } = await latestSeal(keepers)
  say(`All ${cast.sent} signed messages are sealed: the log has ${size} leaves in ${epoch} epochs.`)
  return { played, recovery: (await restart?.()) ?? null }
}

async function auditIncident(
  keepers: LocalNetwork,
  { incident, keyCommands: [keyCommand = ''] }: Played,
  fault: DemoOptions['fault'],
): Promise<{ intact: SourcedAudit; audited: SourcedAudit }> {
  step('3. An auditor pulls the record from all four, verifies it, and replays the incident without each cause.')
  const { network } = keepers
  const stack = await chooseStack({}, incident.stack)
  const audit = async (asked: Case, first: readonly LogSource[] = []): Promise<SourcedAudit> => {
    const others = (await openSources([], network)).filter(({ name }) => !first.some((each) => each.name === name))
    return auditSources(network, [...first, ...others], asked, stack)
  }
  const intact = await audit(incident)
  const { case: pinned, digest, certification } = intact.verdict
  say(`${intact.evidence.items.size} messages verified, ${certification.replays.grading} replays. Digest: ${digest}`)
  if (fault === undefined || fault === 'crash') return { intact, audited: intact }

  const audited = await TAMPERING[fault]({ keepers, intact, keyCommand, say, audit: (first) => audit(pinned, first) })
  const { suspect, missing } = audited.verdict
  const change = audited.verdict.digest === digest ? 'is unchanged' : `is now ${audited.verdict.digest}`
  say(`Audited again: ${suspect.length} suspect, ${missing.length} missing. The digest ${change}.`)
  return { intact, audited }
}
