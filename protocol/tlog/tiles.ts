// Where a tiled log keeps things (c2sp.org/tlog-tiles):
//
//   tile/0/x001/234.p/17      17 leaf hashes from tile 1234
//   tile/entries/000          the first 256 leaves
//   tile/bodies/000           their signed messages, and
//   tile/payloads/000         their payloads: our two additions, in the format of pack.ts
import { joinBytes, viewOf } from '../encoding/bytes.js'
import { InputError } from '../errors.js'
import type { Hash } from './merkle.js'

export const TILE_WIDTH = 256
export const MAX_LEAF_BYTES = 65_535

export interface Tile {
  /** A height in the tree of tiles, or one of the three kinds of data that lie beside level 0. */
  readonly level: number | 'entries' | 'bodies' | 'payloads'
  readonly index: number
  /** 256 when the tile is full. */
  readonly width: number
}

export function tilePath({ level, index, width }: Tile): string {
  const digits = String(index)
  const groups = digits.padStart(Math.ceil(digits.length / 3) * 3, '0').replace(/(\d{3})(?=\d)/g, 'x$1/')
  return `tile/${level}/${groups}${width === TILE_WIDTH ? '' : `.p/${width}`}`
}

/** Takes only the one spelling that `tilePath` gives. */
export function parseTilePath(path: string): Tile | undefined {
  const match = /^tile\/(\d{1,2}|entries|bodies|payloads)\/((?:x\d{3}\/){0,4}\d{3})(?:\.p\/(\d{1,3}))?$/.exec(path)
  if (!match) return undefined
  const [, name = '', groups = '', partial] = match
  const level = /^\d/.test(name) ? Number(name) : (name as Tile['level'])
  const tile = { level, index: Number(groups.replace(/\D/g, '')), width: Number(partial ?? TILE_WIDTH) }
  const inRange = tile.width >= 1 && tile.width <= TILE_WIDTH && (typeof level !== 'number' || level <= 63)
  return inRange && tilePath(tile) === path ? tile : undefined
}

/** How many hashes, or leaves, a tree of `size` leaves has at a level. */
export function countAt(level: Tile['level'], size: number): number {
  return typeof level === 'number' ? Math.floor(size / TILE_WIDTH ** level) : size
}

/** The tile with this index as a tree of `size` leaves publishes it. */
export function tileAt(level: Tile['level'], index: number, size: number): Tile {
  return { level, index, width: Math.min(TILE_WIDTH, countAt(level, size) - index * TILE_WIDTH) }
}

export function* tilesAt(level: Tile['level'], size: number): Generator<Tile> {
  for (let index = 0; index * TILE_WIDTH < countAt(level, size); index++) yield tileAt(level, index, size)
}

export function* hashTilesOf(size: number): Generator<Tile> {
  for (let level = 0; countAt(level, size) > 0; level++) yield* tilesAt(level, size)
}

export function decodeHashTile(bytes: Uint8Array, tile: Tile): Hash[] {
  if (bytes.length !== tile.width * 32) {
    throw new InputError('malformed', `${tilePath(tile)} is ${bytes.length} bytes, and must be ${tile.width * 32}`)
  }
  return Array.from({ length: tile.width }, (_, i) => bytes.subarray(i * 32, i * 32 + 32))
}

export function encodeEntryTile(leaves: readonly Uint8Array[]): Uint8Array {
  return joinBytes(
    leaves.flatMap((leaf) => {
      if (leaf.length > MAX_LEAF_BYTES) throw new RangeError(`a leaf of ${leaf.length} bytes does not fit a tile`)
      return [Uint8Array.of(leaf.length >> 8, leaf.length & 0xff), leaf]
    }),
  )
}

export function decodeEntryTile(bytes: Uint8Array, tile: Tile): Uint8Array[] {
  const view = viewOf(bytes)
  const leaves: Uint8Array[] = []
  let offset = 0
  while (leaves.length < tile.width && offset + 2 <= bytes.length) {
    const end = offset + 2 + view.getUint16(offset)
    leaves.push(bytes.subarray(offset + 2, end))
    offset = end
  }
  if (leaves.length !== tile.width || offset !== bytes.length) {
    throw new InputError('malformed', `${tilePath(tile)} does not hold exactly ${tile.width} entries`)
  }
  return leaves
}
