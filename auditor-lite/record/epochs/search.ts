// Finds entries by id, author or kind. The log has no index, so this reads back from its end.

import { attemptAsync } from '../../../protocol/attempt.js'
import { fromHex, type Hex, toUtf8 } from '../../../protocol/encoding/bytes.js'
import { citableId, type Entry, type Leaf } from '../../../protocol/record/leaf.js'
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

/** Every index whose id begins with these digits, the latest first. An author can choose how its own ids begin. */
export function findIdPrefix(branch: Branch, prefix: string, before: number): AsyncGenerator<number> {
  const isChange = branch.registry.changes.some(({ leaf }) => leaf.message.id.startsWith(prefix))
  // A change's leaf holds its message, and not the id.
  const trace = isChange ? new Uint8Array() : fromHex(prefix.slice(0, prefix.length - (prefix.length % 2)))
  return search(branch, trace, (leaf) => citableId(leaf)?.startsWith(prefix) ?? false, before)
}

export interface EntryFilter {
  /** Of the author, or of whom a bridge speaks for. */
  readonly name?: string
  readonly kinds?: readonly Entry['kind'][]
}

/** The indexes of the entries below `before` that pass the filter, the latest first. */
export function findEntries(branch: Branch, { name, kinds }: EntryFilter, before: number): AsyncGenerator<number> {
  const matches = (leaf: Leaf): boolean =>
    leaf.type === 'entry' &&
    (name === undefined || leaf.author === name || leaf.subject === name) &&
    (kinds === undefined || kinds.includes(leaf.kind))
  return search(branch, toUtf8(name ?? ''), matches, before)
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
      const index = tile * TILE_WIDTH + slot
      // Passed over, it could be the very entry that is sought.
      if (!leaves[slot] && index < before) throw tree.copies.failure(`entry ${index}`)
      if (isMatch(index, leaves[slot])) yield index
    }
  }
}

function holds(bytes: Uint8Array, trace: Uint8Array): boolean {
  const [first] = trace
  if (first === undefined) return true
  for (let at = bytes.indexOf(first); at >= 0; at = bytes.indexOf(first, at + 1)) {
    if (trace.every((byte, i) => bytes[at + i] === byte)) return true
  }
  return false
}
