// A keeper's data folder:
//
//   FORMAT     audita-store/1
//   level/     LevelDB, whose lock keeps a second process out
//
// The version is a file of its own because merely opening LevelDB rewrites its files.
import { existsSync } from 'node:fs'
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { Level } from 'level'
import { HEAP_BYTES, sharedCopy } from '../../protocol/encoding/slab.js'
import { InputError, IntegrityError, messageOf } from '../../protocol/errors.js'
import type { Row, Storage, Writes } from '../ports.js'
import { STORE_FORMAT } from './keys.js'
import { setRestored } from './restored.js'

/** Under Node, `level` is classic-level, which can compact. */
type Database = Level<string, Uint8Array> & { compactRange(from: string, to: string): Promise<void> }

// Every open table holds its index and filter in memory, so these bound the store's memory at any length of log.
const TUNING = { writeBufferSize: 16 << 20, cacheSize: 8 << 20, maxOpenFiles: 400, maxFileSize: 4 << 20 }
const SCAN_ROWS = 256

/** Whose state a folder holds, so that one program never takes another's for its own. */
export interface StoreKind {
  readonly format: string
  readonly holder: string
}

interface OpenOptions {
  /** Makes the store if the folder holds none. */
  readonly create?: boolean
  /** @internal */
  readonly kind?: StoreKind
}

const KEEPER_STORE: StoreKind = { format: STORE_FORMAT, holder: 'keeper' }

export class LevelStorage implements Storage {
  private constructor(private readonly db: Database) {}

  static async open(folder: string, options: OpenOptions = {}): Promise<LevelStorage> {
    const { create = false, kind = KEEPER_STORE } = options
    const tables = join(folder, 'level')
    await checkFormat(folder, kind, create)
    const db = new Level<string, Uint8Array>(tables, {
      ...TUNING,
      keyEncoding: 'utf8',
      valueEncoding: 'view',
      createIfMissing: !existsSync(join(tables, 'CURRENT')) && create,
    })
    try {
      await db.open()
    } catch (error) {
      throw openError(folder, kind, (error as Error).cause ?? error)
    }
    const storage = new LevelStorage(db as Database)
    if (kind === KEEPER_STORE && (await hasDroppedWrites(tables))) await setRestored(storage, true)
    return storage
  }

  get(key: string): Uint8Array | undefined {
    return this.db.getSync(key)
  }

  async *scan(from: string, to: string): AsyncIterable<Row> {
    const iterator = this.db.iterator({ gte: from, lt: to, highWaterMarkBytes: 1 << 18 })
    try {
      for (let rows = await iterator.nextv(SCAN_ROWS); rows.length > 0; rows = await iterator.nextv(SCAN_ROWS)) {
        yield* rows
      }
    } finally {
      await iterator.close()
    }
  }

  write(writes: Writes): Promise<void> {
    // A chained batch takes a third of the time that an array does.
    const batch = this.db.batch()
    for (const [key, value] of writes) {
      if (value) batch.put(key, value.length > HEAP_BYTES ? value : sharedCopy(value))
      else batch.del(key)
    }
    return batch.write({ sync: true })
  }

  async compact(from: string, to: string): Promise<void> {
    await this.db.compactRange(from, to)
    // LevelDB rewrites its deepest tables only when something is merged into them, and a value may lie there beside
    // its own deletion. Deleting two keys that never exist, one on each side, gives it something to merge.
    await this.db.batch().del(from.slice(0, -1)).del(`${to}!`).write()
    await this.db.compactRange(from, to)
  }

  close(): Promise<void> {
    return this.db.close()
  }
}

// LevelDB skips a damaged record of its write-ahead log and opens all the same, and `level` cannot tell it not to.
// The record may have been a vote, and the only trace of its loss is a line in the diary that each opening begins.
async function hasDroppedWrites(tables: string): Promise<boolean> {
  return /ignoring error/i.test(await readFile(join(tables, 'LOG'), 'utf8').catch(() => ''))
}

async function checkFormat(folder: string, kind: StoreKind, mayCreate: boolean): Promise<void> {
  const file = join(folder, 'FORMAT')
  if (!existsSync(file) && (!mayCreate || existsSync(join(folder, 'level')))) {
    if (mayCreate)
      throw new InputError('unsupported', `${folder} holds a database that is not a ${kind.holder}'s store`)
    throw new InputError('no-store', `${folder} holds no ${kind.holder}'s store; check the path`)
  }
  let format: string
  try {
    if (!existsSync(file)) {
      await mkdir(folder, { recursive: true, mode: 0o700 })
      await writeFile(`${file}.new`, `${kind.format}\n`, { flush: true })
      await rename(`${file}.new`, file)
    }
    format = (await readFile(file, 'utf8')).trim()
  } catch (error) {
    throw openError(folder, kind, error)
  }
  if (format !== kind.format) {
    const found = `the format ${JSON.stringify(format.slice(0, 60))}, and this release reads only ${kind.format}`
    throw new InputError('unsupported', `${folder} has ${found}. It is untouched; run the release that wrote it.`)
  }
}

function openError(folder: string, { holder }: StoreKind, cause: unknown): Error {
  const { code } = cause as { code?: string }
  if (code === 'LEVEL_LOCKED') {
    return new InputError('store-in-use', `${folder} is in use by another process; stop that ${holder} first`, {
      cause,
    })
  }
  if (code === 'LEVEL_CORRUPTION') {
    const mend = `Restore a backup into an empty folder; the ${holder} gets the rest from the keepers.`
    return new IntegrityError('damaged-store', `${folder} cannot be read: ${messageOf(cause)}. ${mend}`, { cause })
  }
  return new InputError('file', `${folder}: the store cannot be opened: ${messageOf(cause)}`, { cause })
}
