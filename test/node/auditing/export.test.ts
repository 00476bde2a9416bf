import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { isIntact, verifyLog } from '../../../auditor-lite/record/verify/verify.js'
import { exportLog } from '../../../node/auditing/export.js'
import { folderSource } from '../../../node/sources/folder.js'
import { AuditaError, UnreachableError } from '../../../protocol/errors.js'
import { cosignNote, formatNote, formatVerifierKey, noteKey, parseNote } from '../../../protocol/tlog/note.js'
import { checkPolicy, formatPolicy, parsePolicy, policyOf } from '../../../protocol/tlog/policy.js'
import { MemoryLog } from '../../../simulations/memory-log.js'
import { scratchFolder } from '../../support/command.js'
import { AUTHORS, chatter, chattyLog, flipped, frozen, silent, withSlots } from '../../support/sealed-logs.js'

function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile())
  return new Map(paths.sort().map((path) => [path, readFileSync(join(folder, path))]))
}

const verify = (log, folder) => verifyLog(log.network, [folderSource(folder)])

test('an export in steps holds what an export at once holds, and leaves finished tiles alone', async () => {
  const [steps, once] = [scratchFolder(), scratchFolder()]
  const { log } = chattyLog(200)
  await exportLog(log.network, [log], steps)
  chatter(log, 100, { perEpoch: 100 })
  await exportLog(log.network, [log], steps)
  const finished = statSync(join(steps, 'tile/bodies/000')).ino
  chatter(log, 300, { perEpoch: 300 })
  expect(await exportLog(log.network, [log], steps)).toMatchObject({ added: 301, suspect: [], missing: [] })
  await exportLog(log.network, [log], once)
  const atOnce = filesIn(once)
  const extra = [...filesIn(steps)].filter(([path, bytes]) => !atOnce.get(path)?.equals(bytes))
  expect(extra.map(([path]) => path)).toEqual(['tile/1/000.p/1'])
  expect(statSync(join(steps, 'tile/bodies/000')).ino).toBe(finished)
  expect(await verify(log, steps)).toMatchObject({ certified: 600, suspect: [], uncheckedFiles: [] })
})

test('its checkpoint satisfies its policy.txt', async () => {
  const folder = scratchFolder()
  const { log } = chattyLog(2)
  await exportLog(log.network, [log], folder)
  const read = (path) => readFileSync(join(folder, path), 'utf8')
  expect(checkPolicy(parsePolicy(read('policy.txt')), parseNote(read('checkpoint'))).satisfied).toBe(true)
})

test("one keeper's stripped or spoilt lines neither stop an export nor spoil its checkpoint", async () => {
  const folder = scratchFolder()
  const { log } = chattyLog(2)
  const { signer } = log.identity('witness')
  const key = formatVerifierKey(noteKey('witness', 'cosignature', signer.publicKey))
  const stated = formatPolicy(policyOf(log.network, log.network.keepers))
  const policy = parsePolicy(stated.replace('quorum keepers', `witness outside ${key}\nquorum outside`))
  const { text, lines } = parseNote(log.checkpoint())
  const line = cosignNote(text, 'witness', signer, 1)
  const spoilt = { ...line, signature: flipped(line.signature, -1) }
  const sources = [
    frozen(log, 'liar', formatNote({ text, lines: [...lines.slice(1), spoilt] })),
    frozen(log, 'honest', formatNote({ text, lines: [...lines, line] })),
  ]
  await exportLog(log.network, sources, folder, { policy })
  expect(await verifyLog(log.network, [folderSource(folder)], { policy })).toMatchObject({
    suspect: [],
    witnessed: { by: ['witness'] },
  })
})

const TILES = ['0/000.p/3', '0/000.p/5', 'bodies/000.p/5', 'entries/000.p/3', 'entries/000.p/5', 'payloads/000.p/5']
const FILES = ['checkpoint', 'policy.txt', ...TILES.map((tile) => `tile/${tile}`)]

test.each(FILES)('a change of any one byte of %s, or a cut at any length, is a finding or a refusal', async (path) => {
  const folder = scratchFolder()
  const log = new MemoryLog({ keepers: ['vendor-a'] })
  const [name] = AUTHORS
  log.enact('vendor-a', [{ type: 'enrol', name, key: log.identity(name).signer.publicKey, role: 'principal' }])
  log.seal()
  await exportLog(log.network, [log], folder)
  log.send(name, { kind: 'report', payload: 1 }, log.time)
  log.seal()
  await exportLog(log.network, [log], folder)
  const files = filesIn(folder)
  const isClean = async (path, bytes) => {
    const source = {
      name: 'copy',
      read: async (each) => (each === path ? bytes : files.get(each)),
      list: () => files.keys(),
    }
    const outcome = await verifyLog(log.network, [source]).catch((error) => error)
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(AuditaError)
    return !(outcome instanceof Error) && isIntact(outcome)
  }
  const unnoticed = []
  const bytes = files.get(path)
  for (let at = 0; at < bytes.length; at++) {
    if (await isClean(path, flipped(bytes, at, 1 << (at % 8)))) unnoticed.push(`${path}: byte ${at}`)
    if (await isClean(path, bytes.subarray(0, at))) unnoticed.push(`${path}: cut at ${at}`)
  }
  if (await isClean(path, Buffer.concat([bytes, Buffer.from('\n')]))) unnoticed.push(`${path}: one byte more`)
  expect([await isClean(), [...files.keys()], unnoticed]).toEqual([true, FILES, []])
})

test('with four keepers, a checkpoint that still has a quorum after damage is a finding too', async () => {
  const folder = scratchFolder()
  const { log } = chattyLog(1)
  await exportLog(log.network, [log], folder)
  const lines = readFileSync(join(folder, 'checkpoint'), 'utf8').split(/(?<=\n)/)
  const renamed = lines.with(4, lines[4].replace('insurer', 'insures'))
  for (const damaged of [renamed, lines.slice(0, -1), lines.slice(0, -2)]) {
    writeFileSync(join(folder, 'checkpoint'), damaged.join(''))
    expect((await verify(log, folder)).suspect).toMatchObject([{ reason: expect.stringContaining('its checkpoint') }])
  }
  writeFileSync(join(folder, 'checkpoint'), [...lines, '— stranger.example/witness AAAAAAAAAAA=\n'].join(''))
  expect(isIntact(await verify(log, folder))).toBe(true)
})

test('an erasure reaches tiles that were written before it, and the seal still verifies', async () => {
  const folder = scratchFolder()
  const { log, ids } = chattyLog(300)
  await exportLog(log.network, [log], folder)
  const indexes = [ids[2], ids[299]].map((id) => log.indexOf(id))
  const secrets = indexes.map((index) => log.payloads.get(index))
  const held = () => secrets.map((secret) => [...filesIn(folder).values()].some((bytes) => bytes.includes(secret)))
  expect(held()).toEqual([true, true])
  log.enact('insurer', [{ type: 'erase', indexes, reason: 'personal data' }])
  log.seal()
  await exportLog(log.network, [log], folder)
  const result = await verify(log, folder)
  expect([held(), isIntact(result), result.missing.map(({ cause }) => cause)]).toEqual([
    [false, false],
    true,
    ['erased', 'erased'],
  ])
})

test('it writes no forgery, and --repair mends what the folder has lost', async () => {
  const folder = scratchFolder()
  const { log, ids } = chattyLog(300)
  const index = log.indexOf(ids[1])
  const forged = flipped(log.bodies.get(index), -1)
  const first = await exportLog(log.network, [withSlots(log, 'forger', 'bodies', new Map([[index, forged]]))], folder)
  expect([first.missing.length, filesIn(folder).get('tile/bodies/000').includes(forged)]).toEqual([1, false])
  rmSync(join(folder, 'tile/0/000'))
  await exportLog(log.network, [log], folder, { repair: true })
  expect(await verify(log, folder)).toMatchObject({ certified: 300, suspect: [] })
})

test('a folder is left as it is when the source conflicts with it, is of another network, or dies midway', async () => {
  const folder = scratchFolder()
  const { log } = chattyLog(5)
  await exportLog(log.network, [log], folder)
  const before = filesIn(folder)
  const [rival, stranger] = [chattyLog(9, { word: 'other' }).log, chattyLog(9, { seed: 1 }).log]
  await expect(exportLog(log.network, [rival], folder, { repair: true })).rejects.toMatchObject({ code: 'fork' })
  await expect(exportLog(stranger.network, [stranger], folder, { repair: true })).rejects.toThrow(/cannot be extended/)
  chatter(log, 5)
  await expect(exportLog(log.network, [silent(log, 'dying', /payloads/)], folder)).rejects.toThrow(UnreachableError)
  await expect(exportLog(log.network, [silent(log, 'down')], folder)).rejects.toThrow(UnreachableError)
  expect(filesIn(folder)).toEqual(before)
})
