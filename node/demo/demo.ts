// The whole path once: keepers, an incident, an audit, a bundle, and a replay by someone who has nothing else.
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { verdictText } from '../../auditor-lite/report/terminal/verdict.js'
import { InputError, IntegrityError } from '../../protocol/errors.js'
import type { PlayOptions, Scenario } from '../../simulations/scenario.js'
import { SCENARIOS, type ScenarioName } from '../../simulations/scenarios.js'
import { type JsonOption, printResult, progress } from '../cli/output.js'
import { numberedLines, readTextFile } from '../files/text.js'
import { LocalNetwork } from '../keeper/local-network.js'
import { auditIncident, type Fault, recordIncident, startKeepers } from './incident.js'
import { interruptible } from './interrupt.js'
import { say, step } from './narrator.js'
import { replayOffline } from './regulator.js'
import { checkFolder, DEMO_NETWORK, leaveResults, RESULTS } from './results.js'

/** An idle network seals often, so that nobody waits long for the epoch that closes the incident. */
const HEARTBEAT_MS = 500

export interface DemoOptions extends JsonOption {
  readonly out: string
  readonly scenario: string
  readonly fault?: Fault
  readonly data?: string
  readonly seed: number
}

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
