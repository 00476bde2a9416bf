// Guesses where a time lies in the log from the first few leaves of some tiles, at a twentieth of their bytes.
// Nothing here is proved, and nothing need be: a wrong guess only makes the search longer.

import { attempt } from '../../../protocol/attempt.js'
import { viewOf } from '../../../protocol/encoding/bytes.js'
import { AuditaError } from '../../../protocol/errors.js'
import { decodeLeaf } from '../../../protocol/record/leaf.js'
import { TILE_WIDTH, tilePath } from '../../../protocol/tlog/tiles.js'
import type { Copies } from '../copies/copies.js'

const PEEK_BYTES = 768

export class TimeHints {
  private readonly times = new Map<number, number | undefined>()

  constructor(private readonly copies: Copies) {}

  /** An index between the two, in the last tile that seems to begin before the time. Nothing, if no copy can tell. */
  async guess(time: number, least: number, most: number): Promise<number | undefined> {
    let [low, high] = [Math.floor(least / TILE_WIDTH), Math.floor(most / TILE_WIDTH)]
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2)
      if (!this.times.has(middle)) this.times.set(middle, await this.peek(middle))
      const begins = this.times.get(middle)
      if (begins === undefined) return undefined
      if (begins < time) low = middle
      else high = middle
    }
    return Math.max(least, low * TILE_WIDTH)
  }

  private async peek(index: number): Promise<number | undefined> {
    for (const { source, silence } of this.copies.all) {
      const start = silence
        ? undefined
        : await source.peek?.(tilePath({ level: 'entries', index, width: TILE_WIDTH }), PEEK_BYTES)
      if (start) return medianTime(start)
    }
    return undefined
  }
}

// An entry's time is its author's claim, so one alone could be far out.
function medianTime(bytes: Uint8Array): number | undefined {
  const times: number[] = []
  for (let offset = 0; offset + 2 <= bytes.length; ) {
    const end = offset + 2 + viewOf(bytes).getUint16(offset)
    const leaf = attempt(() => decodeLeaf(bytes.subarray(offset + 2, end)))
    if (leaf instanceof AuditaError || leaf.type === 'founding') break
    times.push(leaf.type === 'change' ? leaf.sealedAt : leaf.time)
    offset = end
  }
  return times.sort((a, b) => a - b)[Math.floor(times.length / 2)]
}
