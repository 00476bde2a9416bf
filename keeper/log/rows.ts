// The log as it lies in the store, read and written one index at a time.
import { type Hex, joinBytes } from '../../protocol/encoding/bytes.js'
import { decodeLeaf, type Entry, type Leaf } from '../../protocol/record/leaf.js'
import type { Hash } from '../../protocol/tlog/merkle.js'
import { encodePack, readSlot } from '../../protocol/tlog/pack.js'
import type { ReadTile } from '../../protocol/tlog/tile-tree.js'
import { TILE_WIDTH } from '../../protocol/tlog/tiles.js'
import type { TileHash } from '../../protocol/tlog/tree-edge.js'
import type { Storage } from '../ports.js'
import { damaged, decodeNumber, KEYS, RUN_PLACES } from '../store/keys.js'

export interface LogRow {
  readonly leaf: Uint8Array
  /** Only an entry has one; a registry change carries its message inside the leaf. */
  readonly body: Uint8Array | undefined
}

export function encodeRow({ leaf, body }: LogRow): Uint8Array {
  return encodePack([leaf, body])
}

export function decodeRow(bytes: Uint8Array): LogRow {
  return { leaf: readSlot(bytes, 2, 0) ?? new Uint8Array(), body: readSlot(bytes, 2, 1) }
}

export type Place = Pick<Entry, 'author' | 'seq'>

/** Whether a place that stands right after another in the log is found through the same key. */
export function continuesRun(before: Place | undefined, { author, seq }: Place): boolean {
  return before?.author === author && before.seq + 1 === seq && seq % RUN_PLACES !== 0
}

export class Rows {
  constructor(private readonly store: Pick<Storage, 'get'>) {}

  row(index: number): LogRow {
    const bytes = this.store.get(KEYS.row(index))
    if (!bytes) throw damaged(`leaf ${index} is missing`)
    return decodeRow(bytes)
  }

  leaf(index: number): Leaf {
    const { leaf } = this.row(index)
    try {
      return decodeLeaf(leaf)
    } catch (error) {
      throw damaged(`leaf ${index} is unreadable`, error)
    }
  }

  /** The signed message of an entry or of a registry change. */
  message(index: number): Uint8Array | undefined {
    const { body } = this.row(index)
    if (body) return body
    const leaf = this.leaf(index)
    return leaf.type === 'change' ? leaf.message.bytes : undefined
  }

  payload(index: number): Uint8Array | undefined {
    return this.store.get(KEYS.payload(index))
  }

  seal(size: number): string | undefined {
    const bytes = this.store.get(KEYS.seal(size))
    return bytes && new TextDecoder().decode(bytes)
  }

  indexOf(id: Hex): number | undefined {
    return decodeNumber(this.store.get(KEYS.id(id)))
  }

  /** An entry at this place of the author's stream. */
  indexAt(author: string, seq: number): number | undefined {
    return this.indexesFor(author, seq).find((index) => {
      const leaf = this.store.get(KEYS.row(index)) && this.leaf(index)
      return leaf?.type === 'entry' && leaf.author === author && leaf.seq === seq
    })
  }

  /** Where the place stands if it belongs to one of the runs that begin shortly before it. */
  indexesFor(author: string, seq: number): number[] {
    const indexes: number[] = []
    for (let offset = 0; offset <= seq % RUN_PLACES; offset++) {
      const first = decodeNumber(this.store.get(KEYS.place(author, seq - offset)))
      if (first !== undefined) indexes.push(first + offset)
    }
    return indexes
  }

  /** The entry at the highest place in an author's stream. */
  lastEntryOf(author: string): (Entry & { readonly index: number }) | undefined {
    const index = decodeNumber(this.store.get(KEYS.stream(author)))
    if (index === undefined) return undefined
    const leaf = this.leaf(index)
    if (leaf.type !== 'entry' || leaf.author !== author) throw damaged(`the end of ${author}'s stream is wrong`)
    return { ...leaf, index }
  }

  hashBytes(level: number, index: number): Uint8Array {
    return this.store.get(KEYS.hashes(level, index)) ?? new Uint8Array()
  }

  readonly readTile: ReadTile = async (level, index): Promise<Hash[]> => {
    const bytes = this.hashBytes(level, index)
    return Array.from({ length: Math.floor(bytes.length / 32) }, (_, i) => bytes.subarray(i * 32, i * 32 + 32))
  }

  /** The stored tiles that these hashes extend, each whole and by its key. */
  tilesWith(added: readonly TileHash[]): Map<string, Uint8Array> {
    const parts = new Map<string, Uint8Array[]>()
    const open: Uint8Array[][] = []
    for (const { level, position, hash } of added) {
      if (!open[level] || position % TILE_WIDTH === 0) {
        const index = Math.floor(position / TILE_WIDTH)
        open[level] = position % TILE_WIDTH === 0 ? [] : [this.hashBytes(level, index)]
        parts.set(KEYS.hashes(level, index), open[level])
      }
      open[level].push(hash)
    }
    return new Map([...parts].map(([key, hashes]) => [key, joinBytes(hashes)]))
  }
}
