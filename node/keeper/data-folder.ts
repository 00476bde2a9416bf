// A keeper's data folder: `store/`, and `admin.json` while it runs. Only its owner may enter.
import { existsSync } from 'node:fs'
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { LevelStorage } from '../../keeper/store/level.js'
import { InputError } from '../../protocol/errors.js'
import { fileError } from '../files/text.js'
import { syncFolder } from '../files/write.js'

export function storeIn(folder: string): string {
  return join(folder, 'store')
}

export function adminFileIn(folder: string): string {
  return join(folder, 'admin.json')
}

/** A store is never made on the way: a keeper whose disk was not mounted would start afresh, and vote twice. */
export async function openStore(folder: string): Promise<LevelStorage> {
  if (existsSync(storeIn(folder))) return LevelStorage.open(storeIn(folder))
  const mend = 'Before a first start, run `audita join`; after losing a store, `audita restore`.'
  throw new InputError('no-store', `${folder} holds no keeper's store. ${mend}`)
}

export async function withStore<T>(folder: string, work: (storage: LevelStorage) => Promise<T>): Promise<T> {
  const storage = await openStore(folder)
  return work(storage).finally(() => storage.close())
}

/** The store takes its name only once `fill` is done, so no keeper ever starts on half a backup. */
export async function createStore(folder: string, fill?: (storage: LevelStorage) => Promise<void>): Promise<void> {
  if (existsSync(storeIn(folder))) {
    const mend = `To replace it, stop its keeper, move ${storeIn(folder)} away, and run \`audita restore\`.`
    throw new InputError('file', `${folder} holds a store already, which is left as it is. ${mend}`)
  }
  const draft = await mkdir(folder, { recursive: true, mode: 0o700 })
    .then(() => mkdtemp(`${storeIn(folder)}.draft-`))
    .catch((error) => Promise.reject(fileError(folder, error)))
  try {
    const storage = await LevelStorage.open(draft, { create: true })
    await Promise.resolve(fill?.(storage)).finally(() => storage.close())
    // LevelDB syncs its own folder, and not the one that names it.
    await syncFolder(draft)
    await rename(draft, storeIn(folder))
    await syncFolder(folder)
  } finally {
    await rm(draft, { recursive: true, force: true })
  }
}
