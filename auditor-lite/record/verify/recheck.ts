import { TILE_WIDTH } from '../../../protocol/tlog/tiles.js'
import { Epochs } from '../epochs/epochs.js'
import type { BranchReader } from '../partition/branch-reader.js'
import { partition } from '../partition/partition.js'
import type { SealedEntry } from '../sealed-record.js'
import { decodeSealedLeaf } from '../tree/branch.js'
import { compareHashTile } from './copy-check.js'
import type { ScannedTile } from './scan.js'

/** Checks one tile in every copy. What a keeper held when it was sealed, it may have deleted since. */
export async function recheckTile(items: BranchReader, index: number): Promise<ScannedTile> {
  const { branch } = items
  const { tree } = branch
  const tile = await tree.fetchTile(index, true)
  const epochs = await Epochs.of(branch)
  const entries: SealedEntry[] = []
  const bare: number[] = []
  for (const [slot, bytes] of tile.leaves.entries()) {
    const at = index * TILE_WIDTH + slot
    if (!bytes) throw tree.copies.failure(`entry ${at}`)
    const entry = decodeSealedLeaf(bytes, at).type === 'entry' ? await epochs.entry(at) : undefined
    if (entry) entries.push(entry)
    else bare.push(at)
  }
  await compareHashTile(tree, 0, index, tile.hashes)
  return { ...tile, index, entries, bare, contents: await partition(items, { tile: index, entries, bare }) }
}
