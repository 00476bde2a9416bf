// A backup is the line `audita-backup/1` and then blocks:
//
//   u32 length, content, SHA-256 of the digest before and this content
//
// The first block names the owner, the next ones each hold the CBOR [[key, value], ...], and an empty one ends the
// backup. The chain of digests shows damage, reordering and a cut-off end. A backup holds no secret key.
import { sha256 } from '../../protocol/crypto/hash.js'
import { equalBytes, joinBytes, toUtf8, viewOf } from '../../protocol/encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../../protocol/encoding/cbor.js'
import { readBytes, readList, readText, readTuple } from '../../protocol/encoding/fields.js'
import { InputError } from '../../protocol/errors.js'
import type { Row, Storage } from '../ports.js'
import { END, KEYS, MARK } from './keys.js'
import { checkOwner, checkWhole, type Owner } from './owner.js'

const MAGIC = toUtf8('audita-backup/1\n')
const BLOCK_BYTES = 1 << 20
/** A block ends with the row that fills it, and no row comes near this. */
const MAX_BLOCK_BYTES = 1 << 27

/** Reads one snapshot, so the keeper may go on running. */
export async function* backupStore(storage: Storage): AsyncIterable<Uint8Array> {
  checkWhole(storage)
  const owner = storage.get(KEYS.owner)
  if (!owner) throw new InputError('no-store', 'the store is empty: its keeper has never run')
  let digest = MAGIC
  const block = (content: Uint8Array): Uint8Array => {
    const length = new Uint8Array(4)
    viewOf(length).setUint32(0, content.length)
    digest = sha256(joinBytes([digest, content]))
    return joinBytes([length, content, digest])
  }
  yield joinBytes([MAGIC, block(owner)])
  for await (const rows of inGroups(storage.scan('', END))) yield block(encodeCbor(rows))
  yield block(new Uint8Array())
}

/** Takes an empty store, or one that an earlier restore left half done. */
export async function restoreStore(chunks: AsyncIterable<Uint8Array>, storage: Storage, owner: Owner): Promise<void> {
  if (storage.get(KEYS.owner) && !storage.get(KEYS.restoring)) {
    throw new InputError('store-exists', 'the folder holds a store already; restore into an empty one')
  }
  let isFirst = true
  for await (const content of blocksOf(chunks)) {
    if (isFirst) {
      checkOwner(content, owner, 'the backup')
      await begin(storage)
    } else await storage.write(new Map(readRows(content)))
    isFirst = false
  }
  if (isFirst) throw broken('holds nothing')
  await storage.write(
    new Map([
      [KEYS.restored, MARK],
      [KEYS.restoring, null],
    ]),
  )
}

async function begin(storage: Storage): Promise<void> {
  await storage.write(new Map([[KEYS.restoring, MARK]]))
  for await (const rows of inGroups(storage.scan('', END))) {
    await storage.write(new Map(rows.map(([key]) => [key, key === KEYS.restoring ? MARK : null])))
  }
}

async function* inGroups(rows: AsyncIterable<Row>): AsyncIterable<Row[]> {
  let group: Row[] = []
  let bytes = 0
  for await (const row of rows) {
    group.push(row)
    bytes += row[0].length + row[1].length
    if (bytes < BLOCK_BYTES) continue
    yield group
    group = []
    bytes = 0
  }
  if (group.length > 0) yield group
}

function readRows(content: Uint8Array): Row[] {
  return readList(decodeCbor(content, "the backup's block", MAX_BLOCK_BYTES), 'its rows', BLOCK_BYTES).map((row) => {
    const [key, value] = readTuple(row, "a backup's row", 2)
    return [readText(key, "a row's key"), readBytes(value, "a row's value")]
  })
}

async function* blocksOf(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const source = chunks[Symbol.asyncIterator]()
  let rest: Uint8Array = new Uint8Array()
  const take = async (length: number): Promise<Uint8Array | undefined> => {
    const parts = [rest]
    for (let held = rest.length; held < length; ) {
      const { done, value } = await source.next()
      if (done) return undefined
      held += value.length
      parts.push(value)
    }
    const all = parts.length > 1 ? joinBytes(parts) : rest
    rest = all.subarray(length)
    return all.subarray(0, length)
  }
  const need = async (length: number): Promise<Uint8Array> => {
    const bytes = length <= MAX_BLOCK_BYTES && (await take(length))
    if (!bytes) throw broken('is cut short')
    return bytes
  }
  try {
    let digest = await take(MAGIC.length)
    if (!digest || !equalBytes(digest, MAGIC)) {
      throw new InputError('unsupported', 'the file is not a backup that this release reads (audita-backup/1)')
    }
    for (;;) {
      const content = await need(viewOf(await need(4)).getUint32(0))
      digest = sha256(joinBytes([digest, content]))
      if (!equalBytes(digest, await need(32))) throw broken('is damaged')
      if (content.length === 0) return
      yield content
    }
  } finally {
    await source.return?.()
  }
}

function broken(problem: string): InputError {
  return new InputError('bad-backup', `the backup ${problem}; restore from another copy`)
}
