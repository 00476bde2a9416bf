// The tree that a checkpoint names. Every leaf and root that comes out of here is proved against that checkpoint.

import { attemptAsync } from '../../../protocol/attempt.js'
import { equalBytes } from '../../../protocol/encoding/bytes.js'
import { AuditaError, InputError } from '../../../protocol/errors.js'
import type { Checkpoint } from '../../../protocol/tlog/checkpoint.js'
import { type Hash, leafHash, nodeHash, type Range, rootOf, splitOf } from '../../../protocol/tlog/merkle.js'
import { rangeKey, verifyMultiproof } from '../../../protocol/tlog/multiproof.js'
import { rangeRoot } from '../../../protocol/tlog/tile-tree.js'
import { TILE_WIDTH, tileAt, tilePath } from '../../../protocol/tlog/tiles.js'
import type { Copies } from '../copies/copies.js'
import { type Copy, leavesIn } from '../copies/copy.js'
import { RECORD_LIMITS } from '../limits.js'
import { HashTiles, tileFault } from './hash-tiles.js'
import { Recent } from './recent.js'

export interface LeafTile {
  /** Undefined where no copy has the leaf intact. */
  readonly leaves: readonly (Uint8Array | undefined)[]
  readonly hashes: readonly Hash[]
}

export class ProvedTree {
  readonly size: number
  readonly hashTiles: HashTiles
  /** The leaves that bundles brought. */
  readonly excerpted = new Map<number, Uint8Array>()
  private readonly roots = new Map<string, Hash>()
  private readonly cache = new Recent<number, Promise<LeafTile>>(RECORD_LIMITS.cachedTiles)

  constructor(
    readonly checkpoint: Checkpoint,
    readonly copies: Copies,
  ) {
    this.size = checkpoint.size
    this.hashTiles = new HashTiles(checkpoint, copies)
    this.roots.set(rangeKey({ start: 0, end: this.size }), checkpoint.root)
  }

  /** Takes in a copy's excerpt, if it has one. Its checkpoint must be this tree's, or proved a prefix of it. */
  adopt(copy: Copy): void {
    const { excerpt } = copy.source
    if (!excerpt || !copy.checkpoint) return
    const roots = verifyMultiproof(excerpt.leaves, excerpt.proof, copy.checkpoint)
    if (!roots) {
      this.copies.blame(copy, { reason: 'its entries are not those of its checkpoint' })
      return
    }
    for (const [key, hash] of roots) this.roots.set(key, hash)
    for (const [index, leaf] of excerpt.leaves) this.excerpted.set(index, leaf)
  }

  async root(range: Range): Promise<Hash> {
    return this.knownRoot(range) ?? rangeRoot(this.hashTiles.read, range)
  }

  proof(ranges: readonly Range[]): Promise<Hash[]> {
    return Promise.all(ranges.map((range) => this.root(range)))
  }

  async beginsWith({ size, root }: Pick<Checkpoint, 'size' | 'root'>): Promise<boolean> {
    return size <= this.size && equalBytes(await this.root({ start: 0, end: size }), root)
  }

  async leaf(index: number): Promise<Uint8Array> {
    const isInside = Number.isInteger(index) && index >= 0 && index < this.size
    if (!isInside) throw new InputError('no-entry', `the log has ${this.size} entries, and none at ${index}`)
    const leaf =
      this.excerpted.get(index) ?? (await this.tile(Math.floor(index / TILE_WIDTH))).leaves[index % TILE_WIDTH]
    if (!leaf) throw this.copies.failure(`entry ${index}`)
    return leaf
  }

  tile(index: number): Promise<LeafTile> {
    return this.cache.get(index, () => this.fetchTile(index, false))
  }

  /** Asks every copy, and names each that differs. */
  async fetchTile(index: number, everyCopy: boolean): Promise<LeafTile> {
    const tile = tileAt('entries', index, this.size)
    let leaves = new Array<Uint8Array | undefined>(tile.width).fill(undefined)
    let failure: AuditaError | undefined
    let proved: readonly Hash[] | undefined
    for (const copy of this.copies.all) {
      if (proved && !leaves.includes(undefined) && !(everyCopy && this.copies.holds(copy))) continue
      const served = await copy.tile(tile)
      if (!served) continue
      const offered = leavesIn(served).slice(0, tile.width)
      const hashes = offered.map(leafHash)
      // A full tile that hashes to its place in the level above needs no level-0 tile: a quarter fewer bytes.
      if (!proved && hashes.length === TILE_WIDTH && (await this.hashTiles.proves(0, index, hashes))) {
        ;[leaves, proved] = [offered, hashes]
        continue
      }
      const truth = proved ?? (await attemptAsync(() => this.hashTiles.read(0, index)))
      if (truth instanceof AuditaError) {
        failure = truth
        continue
      }
      proved = truth
      const good = [...offered.keys()].filter((slot) => equalBytes(hashes[slot] as Hash, truth[slot] as Hash))
      // Copied, since a view would keep in memory whatever a copy has packed around its good leaves.
      for (const slot of good) leaves[slot] ??= new Uint8Array(offered[slot] as Uint8Array)
      if (good.length < Math.min(tile.width, served.tile.width)) this.copies.blame(copy, { reason: tileFault(served) })
    }
    if (!proved) throw failure ?? this.copies.failure(tilePath(tile))
    return { leaves, hashes: proved }
  }

  // An excerpt proves the root of any earlier tree whose last leaf it holds.
  private knownRoot(range: Range): Hash | undefined {
    const count = range.end - range.start
    const known = count === 0 ? rootOf([]) : this.roots.get(rangeKey(range))
    if (known || count === 1) return known
    const middle = range.start + splitOf(count)
    const left = this.roots.get(rangeKey({ start: range.start, end: middle }))
    const right = left && this.knownRoot({ start: middle, end: range.end })
    return left && right && nodeHash(left, right)
  }
}
