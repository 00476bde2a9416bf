// Proves the stored leaves against a root, from the top down, so that each tile is judged by the one above it and a
// wrong copy from a peer is never written.
import { unlessRefused } from '../../protocol/attempt.js'
import { equalBytes, joinBytes } from '../../protocol/encoding/bytes.js'
import { type Hash, leafHash, rootOf } from '../../protocol/tlog/merkle.js'
import { type ReadTile, rangeRoot } from '../../protocol/tlog/tile-tree.js'
import {
  countAt,
  decodeEntryTile,
  decodeHashTile,
  TILE_WIDTH,
  type Tile,
  tileAt,
  tilePath,
} from '../../protocol/tlog/tiles.js'
import { decodeRow } from '../log/rows.js'
import type { Storage } from '../ports.js'
import { KEYS } from '../store/keys.js'
import type { Copies } from './copies.js'
import type { Faults } from './faults.js'

export class TreeCheck {
  /** By level: the partial tile at the right edge, and the full one that was proved last. */
  private edge: (readonly Hash[])[] = []
  private readonly latest: { index: number; hashes: readonly Hash[] | undefined }[] = []

  constructor(
    private readonly storage: Storage,
    private readonly size: number,
    private readonly copies: Copies,
    private readonly faults: Faults,
  ) {}

  /** The partial tiles together make the root. Returns whether any choice of their versions does. */
  async proveEdge(root: Hash): Promise<boolean> {
    const tiles: Tile[] = []
    for (let level = 0; countAt(level, this.size) > 0; level++) {
      tiles.push(tileAt(level, Math.floor(countAt(level, this.size) / TILE_WIDTH), this.size))
    }
    for (const mayAsk of [false, true]) {
      let choices: (readonly Hash[])[][] = [[]]
      for (const tile of tiles) {
        const versions = tile.width === 0 ? [[]] : await this.versionsOf(tile, mayAsk)
        choices = choices.flatMap((below) => versions.map((version) => [...below, version]))
      }
      for (const edge of choices) {
        const read: ReadTile = async (level) => edge[level] ?? []
        if (!equalBytes(await rangeRoot(read, { start: 0, end: this.size }), root)) continue
        this.edge = edge
        for (const [level, tile] of tiles.entries()) if (tile.width > 0) this.expect(tile, edge[level] ?? [])
        return true
      }
    }
    return false
  }

  /** The true leaves of a tile, with a gap for each that no copy has. Call it for each tile in order. */
  async leavesOf(index: number): Promise<(Uint8Array | undefined)[]> {
    const tile = tileAt('entries', index, this.size)
    const hashes = await this.hashesOf(0, index)
    if (!hashes) return new Array(tile.width).fill(undefined)
    const isTrue = (leaf: Uint8Array | undefined, slot: number): boolean =>
      leaf !== undefined && equalBytes(leafHash(leaf), hashes[slot] as Hash)
    const leaves = this.storedLeaves(tile).map((leaf, slot) => (isTrue(leaf, slot) ? leaf : undefined))
    if (!leaves.includes(undefined)) return leaves
    await this.copies.find(tilePath(tile), (bytes) => {
      for (const [slot, leaf] of decodeEntryTile(bytes, tile).entries()) if (isTrue(leaf, slot)) leaves[slot] = leaf
      return leaves.includes(undefined) ? undefined : leaves
    })
    return leaves
  }

  private async hashesOf(level: number, index: number): Promise<readonly Hash[] | undefined> {
    const tile = tileAt(level, index, this.size)
    if (tile.width < TILE_WIDTH) return this.edge[level]
    if (this.latest[level]?.index === index) return this.latest[level].hashes
    const root = (await this.hashesOf(level + 1, Math.floor(index / TILE_WIDTH)))?.[index % TILE_WIDTH]
    const ifTrue = (hashes?: readonly Hash[]): readonly Hash[] | undefined =>
      root && hashes && equalBytes(rootOf(hashes), root) ? hashes : undefined
    const hashes =
      ifTrue(this.stored(tile)) ??
      ifTrue(this.derived(tile)) ??
      (await this.copies.find(tilePath(tile), (bytes) => ifTrue(decodeHashTile(bytes, tile))))
    if (hashes) this.expect(tile, hashes)
    else this.faults.note(tilePath(tile), 'the hashes do not match the seal, and no copy has the right ones')
    this.latest[level] = { index, hashes }
    return hashes
  }

  private async versionsOf(tile: Tile, mayAsk: boolean): Promise<(readonly Hash[])[]> {
    const versions = [this.stored(tile)]
    if (mayAsk) {
      versions.push(this.derived(tile))
      await this.copies.find(tilePath(tile), (bytes) => void versions.push(decodeHashTile(bytes, tile)))
    }
    const distinct = new Map(
      versions.flatMap((hashes) => (hashes ? [[joinBytes(hashes).join(), hashes] as const] : [])),
    )
    return [...distinct.values()]
  }

  private stored(tile: Tile): Hash[] | undefined {
    const bytes = this.storage.get(KEYS.hashes(tile.level as number, tile.index))
    return bytes && unlessRefused(() => decodeHashTile(bytes, tile))
  }

  /** From what the store holds one level down, which needs no peer. */
  private derived(tile: Tile): Hash[] | undefined {
    const level = tile.level as number
    const below = (slot: number): Hash[] | undefined =>
      this.stored({ level: level - 1, index: tile.index * TILE_WIDTH + slot, width: TILE_WIDTH })
    const hashes =
      level === 0
        ? this.storedLeaves(tile).map((leaf) => leaf && leafHash(leaf))
        : Array.from({ length: tile.width }, (_, slot) => rootOf(below(slot) ?? []))
    return hashes.every((hash) => hash !== undefined) ? hashes : undefined
  }

  private storedLeaves({ index, width }: Tile): (Uint8Array | undefined)[] {
    return Array.from({ length: width }, (_, slot) => {
      const row = this.storage.get(KEYS.row(index * TILE_WIDTH + slot))
      return row && decodeRow(row).leaf
    })
  }

  private expect(tile: Tile, hashes: readonly Hash[]): void {
    this.faults.expect(KEYS.hashes(tile.level as number, tile.index), joinBytes(hashes), tilePath(tile), 'the tile')
  }
}
