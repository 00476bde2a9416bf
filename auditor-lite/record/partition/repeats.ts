// Turns a place of a stream that is filled twice into a proof.

import { attemptAsync } from '../../../protocol/attempt.js'
import { TILE_WIDTH } from '../../../protocol/tlog/tiles.js'
import { Epochs, headOf } from '../epochs/epochs.js'
import type { SealedEntry } from '../sealed-record.js'
import { decodeSealedLeaf } from '../tree/branch.js'
import type { BranchReader } from './branch-reader.js'

export async function proveRepeat(items: BranchReader, earlier: SealedEntry, later: SealedEntry): Promise<void> {
  const { findings, branch } = items
  const [first, second] = (await items.load([earlier, later])).map(({ message }) => message?.bytes)
  if (first && second && findings.equivocation({ kind: 'messages', first, second }, branch.registry)) return
  // With no proof nobody is named: a body is gone, the keys differ, or the keepers sealed one message twice.
  findings.suspect({
    id: later.id,
    index: later.index,
    reason: `it takes the place in its stream of entry ${earlier.index}`,
  })
}

/** Looks back for what stood at each of these places before. Only ranges were kept, and repeats are rare. */
export async function proveRepeats(items: BranchReader, repeats: ReadonlyMap<string, SealedEntry>): Promise<void> {
  if (repeats.size === 0) return
  const { tree } = items.branch
  const epochs = new Epochs(items.branch, await headOf(items.branch, tree.size))
  const sought = new Map(repeats)
  const last = [...repeats.values()].reduce((most, { index }) => Math.max(most, index), 0)
  for (let tile = Math.floor(last / TILE_WIDTH); tile >= 0 && sought.size > 0; tile--) {
    // The walk has reported whatever cannot be read.
    await attemptAsync(async () => {
      for (const [slot, bytes] of (await tree.tile(tile)).leaves.entries()) {
        const index = tile * TILE_WIDTH + slot
        const leaf = bytes && decodeSealedLeaf(bytes, index)
        const later = leaf?.type === 'entry' && sought.get(leaf.author)
        if (!later || leaf.seq !== later.seq || index >= later.index) continue
        await proveRepeat(items, (await epochs.entry(index)) as SealedEntry, later)
        sought.delete(later.author)
      }
    })
  }
  for (const { id, index } of sought.values()) {
    items.findings.suspect({ id, index, reason: 'it takes a place in its stream that an earlier entry has' })
  }
}
