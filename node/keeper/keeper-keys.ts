import { InputError } from '../../protocol/errors.js'
import type { Key } from '../files/key-file.js'
import { openKeyFile } from '../files/passphrase.js'

export async function openKeeperKey(path: string): Promise<Key> {
  const key = await openKeyFile(path)
  if (!key.name.includes('/')) return key
  throw new InputError('not-allowed', `${path} is the key of the member ${key.name}, and this needs a keeper's`)
}

/** One keeper's keys, opened one after another since each may ask for a passphrase. */
export async function openKeeperKeys(paths: readonly string[]): Promise<{ name: string; keys: Key[] }> {
  const keys: Key[] = []
  for (const path of paths) keys.push(await openKeeperKey(path))
  const [name = '', other] = new Set(keys.map((key) => key.name))
  if (other)
    throw new InputError('usage', `the keys are those of two keepers, ${name} and ${other}; one process runs one`)
  return { name, keys }
}
