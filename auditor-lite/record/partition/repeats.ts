// Turns a place of a stream that is filled twice into a proof.

import { attemptAsync } from '../../../protocol/attempt.js'
import { TILE_WIDTH } from '../../../protocol/tlog/tiles.js'
import { Epochs } from '../epochs/epochs.js'
import { RECORD_LIMITS } from '../limits.js'
import type { SealedEntry } from '../sealed-record.js'
import { decodeSealedLeaf } from '../tree/branch.js'
import type { BranchReader } from './branch-reader.js'

/** Returns whether the two prove their author's equivocation. */
export async function proveRepeat(items: BranchReader, earlier: SealedEntry, later: SealedEntry): Promise<boolean> {
  const { findings, branch } = items
  const [first, second] = (await items.load([earlier, later])).map(({ body }) => body)
  if (first && second && findings.equivocation({ kind: 'messages', first, second }, branch.registry)) return true
  // With no proof nobody is named: a body is gone, the keys differ, or the keepers sealed one message twice.
  const reason = `it takes the place in its stream of entry ${earlier.index}`
  findings.suspect({ id: later.id, index: later.index, reason })
  return false
}

/** The entries of a scan that found their places filled. A scan keeps only ranges of places, and repeats are rare. */
export class Repeats {
  private readonly byAuthor = new Map<string, Set<SealedEntry>>()
  private lastIndex = 0

  /** Takes entries in log order. */
  add(entry: SealedEntry): void {
    const repeats = this.byAuthor.get(entry.author) ?? new Set()
    if (repeats.size >= RECORD_LIMITS.repeatsInStream) return
    this.byAuthor.set(entry.author, repeats.add(entry))
    this.lastIndex = entry.index
  }

  /** Looks back for what stood at each place before. */
  async prove(items: BranchReader): Promise<void> {
    if (this.byAuthor.size === 0) return
    const epochs = await Epochs.of(items.branch)
    for (let tile = Math.floor(this.lastIndex / TILE_WIDTH); tile >= 0 && this.byAuthor.size > 0; tile--) {
      // The walk has reported whatever cannot be read.
      await attemptAsync(() => this.searchTile(items, epochs, tile))
    }
    for (const { id, index } of [...this.byAuthor.values()].flatMap((repeats) => [...repeats])) {
      items.findings.suspect({ id, index, reason: 'it takes a place in its stream that an earlier entry has' })
    }
  }

  private async searchTile(items: BranchReader, epochs: Epochs, tile: number): Promise<void> {
    for (const [slot, bytes] of (await items.branch.tree.tile(tile)).leaves.entries()) {
      const index = tile * TILE_WIDTH + slot
      const leaf = bytes && decodeSealedLeaf(bytes, index)
      const repeats = leaf?.type === 'entry' && this.byAuthor.get(leaf.author)
      if (!repeats) continue
      for (const later of repeats) {
        if (later.seq !== leaf.seq || later.index <= index) continue
        const isProved = await proveRepeat(items, (await epochs.entry(index)) as SealedEntry, later)
        // One proof names an author.
        if (isProved) repeats.clear()
        else repeats.delete(later)
      }
      if (repeats.size === 0) this.byAuthor.delete(leaf.author)
    }
  }
}
