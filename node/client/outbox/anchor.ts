// Tells an outbox from a copy of it, which may have been taken before later messages were signed.
//
// The folder holds an empty file, and the journal holds that file's inode and change time. No tool that copies or
// restores files can set either. The file is new at each start and each close, so a journal that is put back alone
// names a file that is gone.
import { randomBytes } from 'node:crypto'
import { readdir, rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { writeWhole } from '../../files/write.js'
import type { Store } from './store.js'

const PREFIX = 'anchor-'

export async function isAnchored(store: Store): Promise<boolean> {
  const anchor = store.table<[name: string, stamp: string]>('anchor').get('last')
  return anchor !== undefined && anchor[1] === (await stampOf(join(store.folder, anchor[0])).catch(() => undefined))
}

/** The old file goes only once the journal names the new one, so a crash at any point leaves the outbox anchored. */
export async function renewAnchor(store: Store): Promise<void> {
  const { folder } = store
  const name = PREFIX + randomBytes(6).toString('hex')
  await writeWhole(join(folder, name), '', { mode: 0o600 })
  store.table('anchor').set('last', [name, await stampOf(join(folder, name))])
  await store.synced()
  const old = (await readdir(folder)).filter((each) => each.startsWith(PREFIX) && each !== name)
  await Promise.all(old.map((each) => rm(join(folder, each), { force: true })))
}

async function stampOf(path: string): Promise<string> {
  const { ino, ctimeNs } = await stat(path, { bigint: true })
  return `${ino} ${ctimeNs}`
}
