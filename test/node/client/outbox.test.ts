import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { lockFolder } from '../../../node/client/outbox/lock.js'
import { Store } from '../../../node/client/outbox/store.js'
import { scratchFolder } from '../../support/command.js'

/** A journal of three frames after its snapshot, each of which sets two rows. Gives the size after each. */
async function written(folder: string) {
  const store = await Store.open(folder)
  const sizes: number[] = []
  for (const turn of [0, 1, 2, 3]) {
    store.table('rows').set('a', turn)
    store.table('rows').set('b', turn)
    await store.synced()
    sizes.push(readFileSync(join(folder, 'journal')).length)
  }
  await store.close()
  return { sizes, bytes: readFileSync(join(folder, 'journal')) }
}

async function rowsIn(folder: string) {
  const store = await Store.open(folder)
  await store.close()
  return Object.fromEntries(store.table('rows').entries())
}

test('a write torn at any byte loses only its own turn, and the whole of that', async () => {
  const folder = scratchFolder()
  const { sizes, bytes } = await written(folder)
  for (let length = sizes[0]; length <= bytes.length; length++) {
    writeFileSync(join(folder, 'journal'), bytes.subarray(0, length))
    const turn = sizes.findLastIndex((size) => size <= length)
    expect(await rowsIn(folder)).toEqual({ a: turn, b: turn })
  }
})

test('damage before the last frame is refused, and the file is left as it is', async () => {
  const folder = scratchFolder()
  const { sizes, bytes } = await written(folder)
  for (let at = 0; at < sizes[2]; at++) {
    const damaged = Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1)
    writeFileSync(join(folder, 'journal'), damaged)
    await expect(rowsIn(folder)).rejects.toThrow(/damaged at byte|not an outbox that this release reads/)
    expect(readFileSync(join(folder, 'journal')).equals(damaged)).toBe(true)
  }
})

test('the journal does not grow with what has been deleted', async () => {
  const folder = scratchFolder()
  const store = await Store.open(folder)
  for (let turn = 0; turn < 40; turn++) {
    store.table('rows').remember(String(turn), new Uint8Array(500_000), 1)
    await store.synced()
  }
  await store.close()
  expect(readFileSync(join(folder, 'journal')).length).toBeLessThan(7_000_000)
  expect(Object.keys(await rowsIn(folder))).toEqual(['39'])
})

test('of many that race for a folder with a long path, at most one gets it', async () => {
  const store = await Store.open(join(scratchFolder(), 'long'.repeat(50)))
  await expect(lockFolder(store.folder)).rejects.toMatchObject({ code: 'outbox-in-use' })
  await store.close()
  const tries = await Promise.allSettled(Array.from({ length: 8 }, () => lockFolder(store.folder)))
  const winners = tries.filter((each) => each.status === 'fulfilled')
  expect(winners.length).toBeLessThanOrEqual(1)
  await winners[0]?.value()
  await (await lockFolder(store.folder))()
})
