// The bytes that a lite audit fetches for one incident, in a log and in one ten times as long. Nothing is timed.
import type { Benchmark } from '../benchmark.js'
import { busyLog, liteBytes } from '../busy-log.js'
import { rounded } from '../figures.js'

export const benchmark: Benchmark = async ({ full }) => {
  const size = full ? 100_000 : 5_000
  const places = []
  for (const share of [0.1, 0.5, 0.9]) {
    const bytesAt = async (length: number): Promise<number> => {
      const { log, incident } = await busyLog(length, share)
      return liteBytes(log, incident)
    }
    const [short, long] = [await bytesAt(size), await bytesAt(10 * size)]
    places.push({ share, short, long, ratio: rounded(long / short) })
  }
  return {
    ratio: Math.max(...places.map(({ ratio }) => ratio)),
    target: 'under 1.5',
    entries: [size, 10 * size],
    places,
  }
}
