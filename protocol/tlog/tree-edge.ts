// The right edge of a growing tree: all that a writer needs to append leaves and know the root.
import { type Hash, nodeHash, rootOf } from './merkle.js'
import { type ReadTile, rangeRoot } from './tile-tree.js'
import { TILE_WIDTH } from './tiles.js'

/** A hash that belongs in a tile: at `position` among all the hashes of its level. */
export interface TileHash {
  readonly level: number
  readonly position: number
  readonly hash: Hash
}

export class TreeEdge {
  static readonly empty = new TreeEdge(0, [])

  /** @param peaks the roots of the tree's complete subtrees, largest first: one for each set bit of `size` */
  constructor(
    readonly size: number,
    readonly peaks: readonly Hash[],
  ) {}

  static async fromTiles(read: ReadTile, size: number): Promise<TreeEdge> {
    const peaks: Hash[] = []
    for (let start = 0, span = 2 ** 52; start < size; span /= 2) {
      if (start + span > size) continue
      peaks.push(await rangeRoot(read, { start, end: start + span }))
      start += span
    }
    return new TreeEdge(size, peaks)
  }

  root(): Hash {
    return this.size === 0 ? rootOf([]) : this.peaks.reduceRight((right, left) => nodeHash(left, right))
  }

  /** Leaves this edge as it is, and returns the longer one with the hashes that the tiles gain. */
  append(leafHashes: readonly Hash[]): { edge: TreeEdge; added: TileHash[] } {
    const peaks = [...this.peaks]
    const added: TileHash[] = []
    let size = this.size
    for (let hash of leafHashes) {
      added.push({ level: 0, position: size++, hash })
      for (let span = 2, level = 1; size % span === 0; span *= 2) {
        hash = nodeHash(peaks.pop() as Hash, hash)
        if (span === TILE_WIDTH ** level) added.push({ level: level++, position: size / span - 1, hash })
      }
      peaks.push(hash)
    }
    return { edge: new TreeEdge(size, peaks), added }
  }
}
