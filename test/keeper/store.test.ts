// The level store under a real keeper, on the real clock and disk.
import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { Keeper } from '../../keeper/keeper.js'
import { localPorts } from '../../keeper/local-ports.js'
import { backupStore, restoreStore } from '../../keeper/store/backup.js'
import { END, KEYS, rangeOf } from '../../keeper/store/keys.js'
import { LevelStorage } from '../../keeper/store/level.js'
import { encodePayload } from '../../protocol/record/payload.js'
import { Clients } from '../../simulations/network/clients.js'
import { MemoryStorage } from '../../simulations/network/memory-storage.js'
import { World } from '../../simulations/network/world.js'
import { ROOT, scratchFolder, TYPESCRIPT } from '../support/command.js'
import { differences, flipBit, startKeepers } from '../support/keepers.js'

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => [entry.name, readFileSync(join(entry.parentPath, entry.name))])

async function collect(items) {
  const all = []
  for await (const item of items) all.push(item)
  return all
}

async function* inPieces(bytes, size = 1_000) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size)
}

async function loneKeeper(folder) {
  const world = new World(1, 1)
  const storage = await LevelStorage.open(folder, { create: true })
  const ports = { ...localPorts, storage, transport: { broadcast: () => {}, connected: () => [] } }
  const keeper = await Keeper.open({ network: world.network, name: 'k0', signers: world.hosts[0].signers, ports })
  keeper.start()
  const close = async () => {
    await keeper.stop()
    await storage.close()
  }
  onTestFinished(close)
  const seal = async (...batch) => {
    const { results } = await keeper.submit(batch)
    return keeper.lookup(
      results.map(({ id }) => id),
      { ms: 170_000 },
    )
  }
  return { keeper, storage, clients: new Clients(world), seal, close }
}

test('a keeper goes on from its folder, and an erased payload is in none of its files', async () => {
  const folder = scratchFolder()
  const first = await loneKeeper(folder)
  const [secret, kept] = [1, 2].map(() => encodePayload({ form: 'encrypted', envelope: localPorts.random(200) }))
  await first.seal(first.clients.enrolment())
  const sent = [secret, kept].map((payload) => first.clients.sign('k0/a', { kind: 'report', payload }))
  const sealed = await first.seal(...sent)
  await first.seal(first.clients.motion([{ type: 'erase', indexes: [sealed[0].index], reason: 'asked for' }]))
  await vi.waitUntil(async () => (await collect(first.storage.scan(...rangeOf('scrub')))).length === 0, 170_000)
  await first.close()
  const isInFiles = (payload) =>
    filesIn(folder).some(([, bytes]) => bytes.includes(Buffer.from(payload.subarray(100, 116))))
  expect([isInFiles(secret), isInFiles(kept)]).toEqual([false, true])

  const second = await loneKeeper(folder)
  expect(await second.seal(...sent)).toEqual(sealed)
  expect(await second.seal(first.clients.report())).toMatchObject([{ status: 'sealed' }])
})

test('librefang#7702: a second process on one folder is refused', async () => {
  const folder = scratchFolder()
  const { seal, clients } = await loneKeeper(folder)
  const script = `const { LevelStorage } = await import('./keeper/store/level.ts')
    await LevelStorage.open(process.argv[1]).catch((error) => console.log(error.code))`
  const other = spawnSync(process.execPath, [...TYPESCRIPT, '--input-type=module', '-e', script, folder], {
    cwd: ROOT,
  })
  expect(String(other.stdout)).toBe('store-in-use\n')
  expect(await seal(clients.enrolment())).toMatchObject([{ status: 'sealed' }])
})

test('a store of an unknown format is refused untouched', async () => {
  const folder = scratchFolder()
  await (await loneKeeper(folder)).close()
  writeFileSync(join(folder, 'FORMAT'), 'audita-store/2\n')
  const before = filesIn(folder)
  await expect(LevelStorage.open(folder, { create: true })).rejects.toThrow(/"audita-store\/2".*untouched/)
  expect(filesIn(folder)).toEqual(before)
})

test('a wrong path makes no store', async () => {
  const folder = scratchFolder()
  await expect(LevelStorage.open(join(folder, 'typo'))).rejects.toMatchObject({ code: 'no-store' })
  expect(readdirSync(folder)).toEqual([])
})

test('a backup of a running keeper restores to the same log', async () => {
  const { keeper, storage, clients, seal } = await loneKeeper(scratchFolder())
  await seal(clients.enrolment())
  const big = encodePayload({ form: 'encrypted', envelope: new Uint8Array(900_000) })
  const sent = [1, 2, 3].map(() => clients.sign('k0/a', { kind: 'report', payload: big }))
  const sealed = await seal(...sent)
  const folder = scratchFolder()
  const target = await LevelStorage.open(folder, { create: true })
  await restoreStore(backupStore(storage), target, keeper)
  await target.close()
  const restored = await loneKeeper(folder)
  expect(await restored.keeper.lookup(sent.map(({ message }) => message.id))).toEqual(sealed)
  expect(restored.keeper.status().state).toBe('restored')
})

test('a backup that is cut, damaged or of another keeper is refused, and leaves no store that would start', async () => {
  const net = await startKeepers()
  const { disk } = net.hosts[0]
  const owner = { network: net.world.network, name: 'k0' }
  const backup = Buffer.concat(await collect(backupStore(disk)))
  const target = new MemoryStorage()
  const restore = (bytes, as = owner) => restoreStore(inPieces(bytes), target, as)
  await expect(restore(new Uint8Array())).rejects.toMatchObject({ code: 'unsupported' })
  await expect(restore(backup, { ...owner, name: 'k1' })).rejects.toMatchObject({ code: 'wrong-keeper' })
  expect(await collect(target.scan('', END))).toEqual([])
  await expect(restore(flipBit(backup, 500))).rejects.toThrow('is damaged')
  await expect(restore(backup.subarray(0, -36))).rejects.toThrow('is cut short')
  const options = { ...owner, signers: net.hosts[0].signers, ports: { ...localPorts, storage: target } }
  await expect(Keeper.open(options)).rejects.toMatchObject({ code: 'half-restored' })
  await restore(backup)
  expect(differences(disk, target)).toEqual([KEYS.restored])
  await expect(restore(backup)).rejects.toMatchObject({ code: 'store-exists' })
})

test('a start reads as much of a long log as of a short one', async () => {
  const net = await startKeepers(1)
  const readsToOpen = async () => {
    const storage = net.hosts[0].disk.copy()
    const get = vi.spyOn(storage, 'get')
    await Keeper.open({
      network: net.world.network,
      name: 'k0',
      signers: net.hosts[0].signers,
      ports: { ...localPorts, storage },
    })
    return new Set(get.mock.calls.flat()).size
  }
  const grow = async (epochs) => {
    for (let i = 0; i < epochs; i++) await net.seal(Array.from({ length: 100 }, () => net.report()))
  }
  await grow(3)
  const short = await readsToOpen()
  await grow(6)
  expect(await readsToOpen()).toBe(short)
})

test('a store from which LevelDB drops a damaged write is marked restored, and one whose last write was cut is not', async () => {
  const markAfter = async (damage) => {
    const folder = scratchFolder()
    const before = await LevelStorage.open(folder, { create: true })
    await before.write(new Map([[KEYS.votes(0), new Uint8Array(100)]]))
    await before.close()
    const tables = join(folder, 'level')
    const log = join(
      tables,
      readdirSync(tables).find((name) => name.endsWith('.log')),
    )
    writeFileSync(log, damage(readFileSync(log)))
    const after = await LevelStorage.open(folder)
    onTestFinished(() => after.close())
    expect(after.get(KEYS.votes(0))).toBeUndefined()
    return after.get(KEYS.restored)
  }
  expect(await markAfter(flipBit)).toBeDefined()
  expect(await markAfter((bytes) => bytes.subarray(0, -1))).toBeUndefined()
})
