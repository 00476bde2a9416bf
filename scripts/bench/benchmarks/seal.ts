// Messages that four keeper processes seal in a second. Each keeper must check each signature, and all share this
// machine with the senders, so the reference is a quarter of what its cores verify when they do nothing else.
import { progress } from '../../../node/cli/output.js'
import { BareLoop, bareRate, CORES } from '../bare-rate.js'
import type { Benchmark } from '../benchmark.js'
import { rounded } from '../figures.js'
import { Fleet } from '../fleet.js'
import { flood } from '../flood.js'
import { installHypercore } from '../hypercore.js'

const KEEPERS = 4
/** In seconds at the reference's rate, so that a run takes about as long on any machine. */
const WORK = { warmUp: 5, short: 4, full: 50 }

export const benchmark: Benchmark = async ({ full }) => {
  const ceiling = (await bareRate()) / KEEPERS
  const hypercore = installHypercore()
  const { sealed, bare } = await Fleet.with(KEEPERS, async (fleet) => {
    progress('warming up')
    await flood(fleet, WORK.warmUp * ceiling)
    await hypercore
    progress('signing, and then sealing')
    const pids = fleet.net.keepers.flatMap((name) => fleet.net.pid(name) ?? [])
    const count = (full ? WORK.full : WORK.short) * ceiling
    return BareLoop.with(async (loop) => {
      const sealed = await flood(fleet, count, (work) => loop.time(pids, work))
      return { sealed, bare: loop.perSecond }
    })
  })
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
