// The sealed log as readers get it. Each answer is made against the one seal that was the latest when it began.
import type { Hex } from '../../protocol/encoding/bytes.js'
import type { Hash } from '../../protocol/tlog/merkle.js'
import { encodePack } from '../../protocol/tlog/pack.js'
import { proveInclusion, type ReadTile } from '../../protocol/tlog/tile-tree.js'
import { countAt, encodeEntryTile, TILE_WIDTH, type Tile } from '../../protocol/tlog/tiles.js'
import type { ProofAnswer, ProvedLeaf, RegistryAnswer } from '../answers.js'
import type { Context } from '../context.js'
import { damaged, KEYS, numberIn } from '../store/keys.js'
import { decodeRow } from './rows.js'

/** Of leaves in one page of registry changes. */
const PAGE_BYTES = 1 << 20

export async function readTile(
  context: Context,
  tile: Tile,
  slots?: readonly number[],
): Promise<Uint8Array | undefined> {
  const { rows, published } = context.ledger
  const { level, index, width } = tile
  const start = index * TILE_WIDTH
  if (!published || start + width > countAt(level, published.size)) return undefined
  if (typeof level === 'number') {
    const hashes = rows.hashBytes(level, index)
    if (hashes.length < width * 32) throw damaged(`hash tile ${level}/${index} is cut short`)
    return hashes.subarray(0, width * 32)
  }
  const stored = await readStored(context, level === 'payloads' ? KEYS.payload : KEYS.row, tile, slots)
  if (level === 'payloads') return encodePack(stored)
  if (level === 'bodies') return encodePack(stored.map((row) => row && decodeRow(row).body))
  return encodeEntryTile(stored.map((row, slot) => (row ? decodeRow(row) : rows.row(start + slot)).leaf))
}

async function readStored(
  { journal }: Context,
  keyOf: (index: number) => string,
  { index, width }: Tile,
  slots?: readonly number[],
): Promise<(Uint8Array | undefined)[]> {
  const start = index * TILE_WIDTH
  const stored = new Array<Uint8Array | undefined>(width).fill(undefined)
  if (slots) {
    for (const slot of new Set(slots)) if (slot in stored) stored[slot] = journal.get(keyOf(start + slot))
  } else {
    for await (const [key, value] of journal.scan(keyOf(start), keyOf(start + width)))
      stored[numberIn(key) - start] = value
  }
  return stored
}

export async function proveMessage(context: Context, id: Hex): Promise<ProofAnswer | undefined> {
  const { published } = context.ledger
  const index = context.ledger.publishedIndex(id)
  if (!published || index === undefined) return undefined
  const prove = proverAt(context, published.size)
  return { ...(await prove(index)), checkpoint: published.seal, head: await prove(published.size - 1) }
}

export async function proveChanges(context: Context, after: number): Promise<RegistryAnswer | undefined> {
  const { published, registry } = context.ledger
  if (!published) return undefined
  const prove = proverAt(context, published.size)
  const wanted = registry.changes.filter(({ index }) => after < index && index < published.size)
  const changes: ProvedLeaf[] = []
  let bytes = 0
  for (const { index } of wanted.slice(0, context.limits.registryChanges)) {
    const proved = await prove(index)
    changes.push(proved)
    bytes += proved.leaf.length
    if (bytes > PAGE_BYTES) break
  }
  const head = await prove(published.size - 1)
  return { checkpoint: published.seal, head, changes, more: changes.length < wanted.length }
}

function proverAt({ ledger: { rows } }: Context, size: number): (index: number) => Promise<ProvedLeaf> {
  const tiles = new Map<string, Promise<readonly Hash[]>>()
  const read: ReadTile = (level, index) => {
    const key = KEYS.hashes(level, index)
    const tile = tiles.get(key) ?? rows.readTile(level, index)
    tiles.set(key, tile)
    return tile
  }
  return async (index) => ({ index, leaf: rows.row(index).leaf, proof: await proveInclusion(read, index, size) })
}
