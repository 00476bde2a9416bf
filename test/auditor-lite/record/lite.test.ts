import { expect, test } from 'vitest'
import { busyLog, liteBytes } from '../../../scripts/bench/busy-log.js'

test('the same incident in a log ten times as long costs under 1.5 times the bytes', async () => {
  const bytesAt = async (size) => {
    const { log, incident } = await busyLog(size, 0.5)
    return liteBytes(log, incident)
  }
  expect((await bytesAt(12_000)) / (await bytesAt(1_200))).toBeLessThan(1.5)
})
