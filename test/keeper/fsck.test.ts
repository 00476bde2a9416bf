// ct/sdPvvZSp7Rw: a migration dropped rows, and wrong entries were served.
import { expect, test } from 'vitest'
import { checkStore } from '../../keeper/fsck/check-store.js'
import { localPorts } from '../../keeper/local-ports.js'
import { KEYS } from '../../keeper/store/keys.js'
import { UnreachableError } from '../../protocol/errors.js'
import { differences, flipBit, startKeepers } from '../support/keepers.js'

const net = await startKeepers()
const sent = Array.from({ length: 300 }, () => net.report())
const ids = sent.map(({ message }) => message.id)
const indexes = await net.seal(sent)
await net.enact({ type: 'erase', indexes: [indexes[9]], reason: 'asked for' })
await net.rest()
const intact = net.hosts[0].disk.copy()
const { size } = net.keeper().status()

const peer = net.keeper(1)
const liar = {
  name: 'liar',
  read: async (path, slots) => (await peer.read(path, slots)).map((byte, i) => (i % 20 === 19 ? byte ^ 1 : byte)),
}
const dead = { name: 'dead', read: () => Promise.reject(new UnreachableError('no-answer', 'no answer')) }

function check(storage, repair, sources = [dead, liar, peer]) {
  const { verify } = net.world.signatures
  const many = async (checks) => checks.map(({ key, signature, signed }) => verify(key, signature, signed))
  return checkStore(storage, {
    network: net.world.network,
    verifier: { ...localPorts.verifier, many },
    repair,
    sources,
  })
}

function damaged(keys, how) {
  const disk = intact.copy()
  for (const key of keys) {
    if (how === 'dropped') disk.rows.delete(key)
    else
      disk.rows.set(key, flipBit(disk.get(key), how === 'flipped' ? undefined : Math.min(20, disk.get(key).length - 7)))
  }
  return disk
}

test('an intact store has no faults, an erased payload being none', async () => {
  expect(await check(intact.copy(), true, [])).toEqual({ size, epochs: net.keeper().status().epoch, faults: [] })
})

const PARTS = {
  'the founding': () => [KEYS.row(0)],
  'an entry': () => [KEYS.row(indexes[5])],
  'a registry change': () => [KEYS.row(net.keeper().registry.head)],
  'the last header': () => [KEYS.row(size - 1)],
  'a payload': () => [KEYS.payload(indexes[280])],
  'a full tile': () => [KEYS.hashes(0, 0)],
  'each partial tile': () => [KEYS.hashes(0, 1), KEYS.hashes(1, 0)],
  'tiles and their entries': () => [KEYS.hashes(0, 0), KEYS.row(indexes[5]), KEYS.hashes(0, 1), KEYS.row(indexes[290])],
  'the indexes': () => [KEYS.id(ids[3]), KEYS.place('k0/a', 16), KEYS.stream('k0/a'), KEYS.size],
}

test.each(Object.keys(PARTS))('damage to %s is found, and mended past a dead peer and a lying one', async (part) => {
  for (const how of ['dropped', 'flipped', 'flipped early']) {
    const disk = damaged(PARTS[part](), how)
    const before = disk.copy()
    expect(
      (await check(disk, false)).faults.map(({ repaired }) => repaired),
      how,
    ).toContain(false)
    expect(differences(before, disk)).toEqual([])
    expect((await check(disk, true)).faults.filter(({ repaired }) => !repaired)).toEqual([])
    expect(differences(intact, disk), how).toEqual([])
  }
})

test('what no copy has is reported as unrepaired, and nothing wrong is written', async () => {
  const disk = damaged([KEYS.row(indexes[5])], 'dropped')
  expect((await check(disk, true, [liar])).faults).toMatchObject([{ place: `leaf ${indexes[5]}`, repaired: false }])
  expect(differences(intact, disk)).toEqual([KEYS.row(indexes[5])])
})

test('a log whose last seal is damaged is not called sound', async () => {
  for (const how of ['dropped', 'flipped']) {
    const { faults } = await check(damaged([KEYS.seal(size)], how), true)
    expect(faults.filter(({ repaired }) => !repaired)).toHaveLength(1)
  }
})

test('the running keeper mends an old seal and a payload, and keeps silent after losing its own signature', async () => {
  const seal = [...intact.rows.keys()].find((key) => key.startsWith('seal/'))
  const disk = damaged([seal, KEYS.payload(indexes[2]), KEYS.cosigned], 'flipped')
  expect((await check(disk, true, [])).faults).toHaveLength(3)
  expect(disk.get(KEYS.restored)).toBeDefined()
  net.hosts[0].crash()
  net.hosts[0].disk = disk
  await net.restart(0)
  await net.rest()
  expect((await check(disk, false, [])).faults).toEqual([])
})
