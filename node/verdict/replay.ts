import { replayText } from '../../auditor-lite/report/terminal/replay.js'
import { verdictText } from '../../auditor-lite/report/terminal/verdict.js'
import { type Comparison, compareWithLive } from '../../auditor-lite/verdict/bundle/live.js'
import type { Reproduction } from '../../auditor-lite/verdict/bundle/reproduce.js'
import { fingerprintOf, type Network } from '../../protocol/registry/founding.js'
import { EXIT, printResult } from '../cli/output.js'
import type { StackOptions } from '../stacks/choose.js'
import { type CopyOptions, openCopies } from './reading.js'
import { reproduceFile } from './reproduce-file.js'

export interface ReplayCommandOptions extends CopyOptions, StackOptions {
  readonly network?: string
}

/** Returns the exit status. */
export async function replayFile(file: string, options: ReplayCommandOptions): Promise<number> {
  const { network, replayed, damage } = await reproduceFile(file, options)
  const live = options.from ? await askLive(network, replayed, options) : null

  const { verdict, reproduced, claimedDigest, differences, disagreements } = replayed
  const replay = {
    reproduced,
    claimedDigest,
    differences,
    disagreements,
    fingerprint: fingerprintOf(network),
    takenOnTrust: !options.network,
    live,
  }
  printResult(options, { ...verdict, replay }, () => `${verdictText(verdict)}\n${replayText(replayed, live)}`)
  const isIncomplete =
    live &&
    (live.forkedAt !== null || live.withheld.length > 0 || live.later.some(({ time }) => time <= verdict.harm.time))
  return reproduced && !damage && !isIncomplete ? EXIT.success : EXIT.finding
}

async function askLive(network: Network, replayed: Reproduction, options: CopyOptions): Promise<Comparison> {
  const { sources, reading } = await openCopies(network, options)
  return compareWithLive(network, sources, replayed, reading)
}
