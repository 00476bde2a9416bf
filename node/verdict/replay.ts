import { replayText } from '../../auditor-lite/report/replay-text.js'
import { verdictText } from '../../auditor-lite/report/verdict-text.js'
import {
  type Comparison,
  claimOf,
  compareWithLive,
  type Reproduction,
  replayBundle,
} from '../../auditor-lite/verdict/reproduce.js'
import { InputError } from '../../protocol/errors.js'
import { fingerprintOf, type Network } from '../../protocol/registry/founding.js'
import { EXIT, printResult, progress } from '../cli/output.js'
import { readFoundingFile } from '../files/founding-file.js'
import { readBundleFile } from '../sources/bundle-file.js'
import { chooseStack, type StackOptions } from '../stacks/choose.js'
import { type CopyOptions, openCopies } from './reading.js'

export interface ReplayCommandOptions extends CopyOptions, StackOptions {
  readonly network?: string
}

/** Returns the exit status. */
export async function replayFile(file: string, options: ReplayCommandOptions): Promise<number> {
  const bundle = await readBundleFile(file)
  const network = options.network === undefined ? bundle.network : await readFoundingFile(options.network)
  const fingerprint = fingerprintOf(network)
  if (options.network === undefined) {
    progress(
      `The founding file is the bundle's own, taken on trust. Compare its fingerprint with yours, or give --network:\n  ${fingerprint}`,
    )
  }
  const claim = claimOf(bundle, file)
  const stack = claim.stack && (await chooseStack(options, claim.case.stack))
  if (claim.stack && !stack) {
    const mend = 'A bundle never brings code: give the stack with --stack-command or --stack-equations.'
    throw new InputError('no-stack', `${file} was audited with the stack ${claim.stack.name}. ${mend}`)
  }
  const replayed = await replayBundle(network, bundle, stack, file)
  const live = options.from ? await askLive(network, replayed, options) : null

  const { verdict, reproduced, claimedDigest, differences, disagreements } = replayed
  const replay = {
    reproduced,
    claimedDigest,
    differences,
    disagreements,
    fingerprint,
    takenOnTrust: !options.network,
    live,
  }
  printResult(options, { ...verdict, replay }, () => `${verdictText(verdict)}\n${replayText(replayed, live)}`)
  // What the bundle honestly reports of the record is reproduced, and so is no failure of the replay.
  const isDamaged = verdict.suspect.some(({ source }) => source !== undefined)
  const isIncomplete = live && (live.withheld.length > 0 || live.later.some(({ time }) => time <= verdict.harm.time))
  return reproduced && !isDamaged && !isIncomplete ? EXIT.success : EXIT.finding
}

async function askLive(network: Network, replayed: Reproduction, options: CopyOptions): Promise<Comparison> {
  const { sources, reading } = await openCopies(network, options)
  return compareWithLive(network, sources, replayed, reading)
}
