// Roots and proofs from a tree that is kept as tiles.
import { consistencyRanges, type Hash, inclusionRanges, nodeHash, type Range, rootOf, splitOf } from './merkle.js'
import { TILE_WIDTH } from './tiles.js'

/** Gives the hashes of a tile; any copy of it that is wide enough for the tree in question will do. */
export type ReadTile = (level: number, index: number) => Promise<readonly Hash[]>

/** The root of a subtree, or with `start` 0 of any earlier tree. */
export async function rangeRoot(read: ReadTile, { start, end }: Range): Promise<Hash> {
  const count = end - start
  if (count === 0) return rootOf([])
  let level = 0
  while (TILE_WIDTH ** (level + 1) <= count) level++
  const unit = TILE_WIDTH ** level
  if (count % unit === 0) {
    const first = start / unit
    const hashes = await read(level, Math.floor(first / TILE_WIDTH))
    const from = first % TILE_WIDTH
    const to = from + count / unit
    if (to > hashes.length) throw new RangeError(`the tiles do not reach leaf ${end - 1}`)
    return rootOf(hashes, from, to)
  }
  const middle = start + splitOf(count)
  return nodeHash(await rangeRoot(read, { start, end: middle }), await rangeRoot(read, { start: middle, end }))
}

export function proveInclusion(read: ReadTile, index: number, size: number): Promise<Hash[]> {
  return Promise.all(inclusionRanges(index, size).map((range) => rangeRoot(read, range)))
}

export function proveConsistency(read: ReadTile, oldSize: number, size: number): Promise<Hash[]> {
  return Promise.all(consistencyRanges(oldSize, size).map((range) => rangeRoot(read, range)))
}
