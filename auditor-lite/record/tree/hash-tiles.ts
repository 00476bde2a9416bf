// Hash tiles, each proved before it is used: the unfinished ones together against the root, and a full one against
// its hash in the tile above.
import { equalBytes, joinBytes } from '../../../protocol/encoding/bytes.js'
import type { Checkpoint } from '../../../protocol/tlog/checkpoint.js'
import { type Hash, leafHash, rootOf } from '../../../protocol/tlog/merkle.js'
import { type ReadTile, rangeRoot } from '../../../protocol/tlog/tile-tree.js'
import { countAt, decodeHashTile, TILE_WIDTH, type Tile, tileAt, tilePath } from '../../../protocol/tlog/tiles.js'
import type { Copies } from '../copies/copies.js'
import { type Copy, leavesIn, type Served } from '../copies/copy.js'
import { RECORD_LIMITS } from '../limits.js'
import { Recent } from './recent.js'

type Edge = ReadonlyMap<Tile['level'], readonly Hash[]>

export class HashTiles {
  private readonly cache = new Recent<string, Promise<readonly Hash[]>>(RECORD_LIMITS.cachedTiles)
  private edge: Promise<Edge> | undefined

  constructor(
    private readonly checkpoint: Checkpoint,
    private readonly copies: Copies,
  ) {}

  readonly read: ReadTile = async (level, index) => {
    const tile = tileAt(level, index, this.checkpoint.size)
    if (tile.width === TILE_WIDTH) return this.cache.get(tilePath(tile), () => this.fetchFull(level, tile))
    this.edge ??= this.fetchEdge()
    return (await this.edge).get(level) ?? []
  }

  /** Whether these are the hashes of a full tile. */
  async proves(level: number, index: number, hashes: readonly Hash[]): Promise<boolean> {
    const above = await this.read(level + 1, Math.floor(index / TILE_WIDTH))
    return equalBytes(rootOf(hashes), above[index % TILE_WIDTH] as Hash)
  }

  /** Names the copy if what it served does not agree with the proved hashes, as far as both reach. */
  compare(copy: Copy, served: Served, proved: readonly Hash[]): void {
    const { tile, bytes } = served
    const shared = joinBytes(proved.slice(0, tile.width))
    if (bytes?.length === tile.width * 32 && equalBytes(bytes.subarray(0, shared.length), shared)) return
    this.copies.blame(copy, { reason: tileFault(served) })
  }

  private async fetchFull(level: number, tile: Tile): Promise<readonly Hash[]> {
    for (const copy of this.copies.all) {
      const served = await copy.tile(tile)
      if (!served || served.tile.width < TILE_WIDTH) continue
      const hashes = hashesIn(served, TILE_WIDTH)
      if (hashes && (await this.proves(level, tile.index, hashes))) return hashes
      this.copies.blame(copy, { reason: tileFault(served) })
    }
    for (const copy of level === 0 ? this.copies.all : []) {
      const hashes = await hashesOfEntries(copy, tile)
      if (hashes.length === TILE_WIDTH && (await this.proves(level, tile.index, hashes))) return hashes
    }
    throw this.copies.failure(tilePath(tile))
  }

  // The root alone cannot say which unfinished tile is damaged, so the copies' versions are tried in combination.
  private async fetchEdge(): Promise<Edge> {
    const tiles = unfinishedTiles(this.checkpoint.size)
    const versions = tiles.map((): Hash[][] => [])
    const answers: [Copy, Served][] = []
    const offer = (i: number, hashes: Hash[] | undefined): void => {
      if (!hashes || hashes.length !== tiles[i]?.width) return
      if (versions[i]?.every((other) => !equalBytes(joinBytes(other), joinBytes(hashes)))) versions[i]?.push(hashes)
    }
    const askForHashes = async (copy: Copy): Promise<void> => {
      for (const [i, served] of (await Promise.all(tiles.map((tile) => copy.tile(tile)))).entries()) {
        if (served) answers.push([copy, served])
        offer(i, served && hashesIn(served, (tiles[i] as Tile).width))
      }
    }
    const askForEntries = async (copy: Copy): Promise<void> => {
      if (tiles[0]?.level === 0) offer(0, await hashesOfEntries(copy, tiles[0]))
    }
    for (const ask of [askForHashes, askForEntries]) {
      for (const copy of this.copies.all) {
        await ask(copy)
        const edge = await this.edgeAmong(tiles, versions)
        if (!edge) continue
        for (const [asked, served] of answers) this.compare(asked, served, edge.get(served.tile.level) ?? [])
        return edge
      }
    }
    throw this.copies.failure(tiles.map(tilePath).join(' and '))
  }

  private async edgeAmong(tiles: readonly Tile[], versions: readonly Hash[][][]): Promise<Edge | undefined> {
    const { size, root } = this.checkpoint
    for (const combination of combinations(versions)) {
      const edge: Edge = new Map(tiles.map(({ level }, i) => [level, combination[i] as Hash[]]))
      if (equalBytes(await rangeRoot(async (level) => edge.get(level) ?? [], { start: 0, end: size }), root))
        return edge
    }
    return undefined
  }
}

export function tileFault({ tile, bytes }: Served): string {
  return `${tilePath(tile)} is ${bytes ? 'damaged' : 'gone'}`
}

/** The last resort: a tile of the lowest level follows from its entries. */
async function hashesOfEntries(copy: Copy, tile: Tile): Promise<Hash[]> {
  const served = await copy.tile({ ...tile, level: 'entries' })
  return served ? leavesIn(served).slice(0, tile.width).map(leafHash) : []
}

function hashesIn({ tile, bytes }: Served, width: number): Hash[] | undefined {
  if (tile.width < width || bytes?.length !== tile.width * 32) return undefined
  return decodeHashTile(bytes, tile).slice(0, width)
}

function unfinishedTiles(size: number): Tile[] {
  const tiles: Tile[] = []
  for (let level = 0; countAt(level, size) > 0; level++) {
    tiles.push(tileAt(level, Math.floor(countAt(level, size) / TILE_WIDTH), size))
  }
  return tiles.filter(({ width }) => width > 0)
}

function combinations<T>(choices: readonly T[][]): T[][] {
  return choices.reduce<T[][]>(
    (partial, options) =>
      partial
        .flatMap((chosen) => options.map((option) => [...chosen, option]))
        .slice(0, RECORD_LIMITS.edgeCombinations),
    [[]],
  )
}
