// A deleted value stays in the store's files until they are next rewritten. For an erased payload that is too long.
import { TILE_WIDTH } from '../../protocol/tlog/tiles.js'
import type { Context } from '../context.js'
import { KEYS, numberIn, rangeOf } from '../store/keys.js'

export class Scrubber {
  private queue: Promise<void> = Promise.resolve()

  constructor(private readonly context: Context) {}

  /** Also runs at each start, for an erasure that a crash cut short. */
  scrub(): void {
    this.queue = this.queue.then(() => this.scrubMarked())
    this.context.lifetime.run(() => this.queue)
  }

  private async scrubMarked(): Promise<void> {
    const { journal } = this.context
    const indexes: number[] = []
    for await (const [key] of journal.scan(...rangeOf('scrub'))) indexes.push(numberIn(key))
    if (indexes.length === 0) return
    for (const tile of new Set(indexes.map((index) => Math.floor(index / TILE_WIDTH)))) {
      await journal.compact(KEYS.payload(tile * TILE_WIDTH), KEYS.payload((tile + 1) * TILE_WIDTH))
    }
    // Each payload passed through the pool on its way to the log.
    await journal.compact(...rangeOf('pool'))
    await journal.compact(...rangeOf('stranded'))
    for (const index of indexes) journal.put(KEYS.scrub(index), null)
    await journal.flush()
  }
}
