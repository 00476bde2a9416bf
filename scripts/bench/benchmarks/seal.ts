// Messages that four keeper processes seal in a second. Each keeper must check each signature, and all share this
// machine with the senders, so the reference is a quarter of what its cores verify when they do nothing else.
import { progress } from '../../../node/cli/output.js'
import { bareRate, CORES } from '../bare-rate.js'
import type { Benchmark } from '../benchmark.js'
import { mean, rounded } from '../figures.js'
import { Fleet } from '../fleet.js'
import { flood } from '../flood.js'
import { installHypercore } from '../hypercore.js'

const KEEPERS = 4
/** In seconds at the reference's rate, so that a run takes about as long on any machine. */
const WORK = { warmUp: 5, short: 4, full: 60 }

export const benchmark: Benchmark = async ({ full }) => {
  // The reference is taken while no keeper runs, since even an idle one would lower it.
  const before = await bareRate()
  const hypercore = installHypercore()
  const sealed = await Fleet.with(KEEPERS, async (fleet) => {
    progress('warming up')
    await flood(fleet, (WORK.warmUp * before) / KEEPERS)
    await hypercore
    progress('signing, and then sealing')
    return flood(fleet, ((full ? WORK.full : WORK.short) * before) / KEEPERS)
  })
  const bare = mean([before, await bareRate()])
  return {
    ratio: rounded(sealed.perSecond / (bare / KEEPERS)),
    target: 'at least 0.5; the goal is 0.8',
    sealedPerSecond: Math.round(sealed.perSecond),
    referencePerSecond: Math.round(bare / KEEPERS),
    bareVerificationsPerSecond: Math.round(bare),
    cores: CORES,
    messages: sealed.messages,
    messageBytes: Math.round(sealed.messageBytes),
    perMessageAndKeeper: {
      microseconds: Math.round(sealed.keeperMicroseconds),
      bareMicroseconds: Math.round((1e6 * CORES) / bare),
      signatureChecks: rounded(sealed.signatureChecks),
    },
    hypercore: await (await hypercore)(),
  }
}
