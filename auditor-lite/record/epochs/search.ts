// Finds entries by id or by author. The log has no index, so this reads back from its end.

import { attemptAsync } from '../../../protocol/attempt.js'
import { fromHex, type Hex, toUtf8 } from '../../../protocol/encoding/bytes.js'
import { citableId, type Leaf } from '../../../protocol/record/leaf.js'
import { TILE_WIDTH } from '../../../protocol/tlog/tiles.js'
import { type Branch, decodeSealedLeaf } from '../tree/branch.js'

/** The index of a message or a registry change. A keeper's word saves the search, once it is proved. */
export async function findId(branch: Branch, id: Hex): Promise<number | undefined> {
  const { copies, size } = branch.tree
  for (const { source, silence } of copies.all) {
    const hint = silence ? undefined : await source.locate?.(id)
    if (
      hint !== undefined &&
      hint < size &&
      (await attemptAsync(async () => citableId(await branch.leaf(hint)))) === id
    )
      return hint
  }
  const change = branch.registry.changes.find(({ leaf }) => leaf.message.id === id)
  if (change) return change.index
  for await (const index of search(branch, fromHex(id), (leaf) => citableId(leaf) === id, size)) return index
  return undefined
}

/** The indexes of the entries below `before` that this name signed or is the subject of, the latest first. */
export function findAuthor(branch: Branch, name: string, before: number): AsyncGenerator<number> {
  const matches = (leaf: Leaf): boolean => leaf.type === 'entry' && (leaf.author === name || leaf.subject === name)
  return search(branch, toUtf8(name), matches, before)
}

/** @param trace bytes that every match holds, which spares decoding the rest */
async function* search(
  { tree }: Branch,
  trace: Uint8Array,
  matches: (leaf: Leaf) => boolean,
  before: number,
): AsyncGenerator<number> {
  const isMatch = (index: number, bytes?: Uint8Array): boolean =>
    index < before && bytes !== undefined && holds(bytes, trace) && matches(decodeSealedLeaf(bytes, index))
  if (tree.copies.all.every(({ source }) => source.excerpt)) {
    for (const [index, bytes] of [...tree.excerpted].sort(([a], [b]) => b - a)) if (isMatch(index, bytes)) yield index
    return
  }
  for (let tile = Math.floor((Math.min(before, tree.size) - 1) / TILE_WIDTH); tile >= 0; tile--) {
    const { leaves } = await tree.tile(tile)
    for (let slot = leaves.length - 1; slot >= 0; slot--) {
      if (isMatch(tile * TILE_WIDTH + slot, leaves[slot])) yield tile * TILE_WIDTH + slot
    }
  }
}

function holds(bytes: Uint8Array, trace: Uint8Array): boolean {
  const [first = 0] = trace
  for (let at = bytes.indexOf(first); at >= 0; at = bytes.indexOf(first, at + 1)) {
    if (trace.every((byte, i) => bytes[at + i] === byte)) return true
  }
  return false
}
