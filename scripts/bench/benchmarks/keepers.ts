// What a message costs each keeper among 4, 7 and 10. The ratio is the worse of processor time and network bytes,
// at 10 keepers over at 4.
import { progress } from '../../../node/cli/output.js'
import type { Benchmark } from '../benchmark.js'
import { rounded } from '../figures.js'
import { Fleet } from '../fleet.js'
import { flood } from '../flood.js'

const MESSAGES = { short: { warmUp: 120, timed: 1_800 }, full: { warmUp: 12_000, timed: 48_000 } }

interface Row {
  readonly keepers: number
  readonly sealedPerSecond: number
  readonly microseconds: number
  readonly networkBytes: number | null
}

export const benchmark: Benchmark = async ({ full }) => {
  const messages = full ? MESSAGES.full : MESSAGES.short
  const measure = (keepers: number): Promise<Row> =>
    Fleet.with(keepers, async (fleet) => {
      progress(`sealing with ${keepers} keepers`)
      await flood(fleet, messages.warmUp)
      const { perSecond, keeperMicroseconds, networkBytes } = await flood(fleet, messages.timed)
      return {
        keepers,
        sealedPerSecond: Math.round(perSecond),
        microseconds: Math.round(keeperMicroseconds),
        networkBytes: networkBytes && Math.round(networkBytes),
      }
    })
  const [four, seven, ten] = [await measure(4), await measure(7), await measure(10)]
  const ratios = {
    processor: rounded(ten.microseconds / four.microseconds),
    bytes: ten.networkBytes && four.networkBytes && rounded(ten.networkBytes / four.networkBytes),
  }
  return {
    ratio: Math.max(ratios.processor, ratios.bytes ?? 0),
    target: 'at most 2',
    ratios,
    messages: messages.timed,
    perMessageAndKeeper: [four, seven, ten],
  }
}
