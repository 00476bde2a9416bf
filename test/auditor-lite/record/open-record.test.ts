import fc from 'fast-check'
import { describe, expect, onTestFinished, test } from 'vitest'
import { lateEntries } from '../../../auditor-lite/record/epochs/late-entries.js'
import { findId } from '../../../auditor-lite/record/epochs/search.js'
import { RECORD_LIMITS } from '../../../auditor-lite/record/limits.js'
import { openRecord } from '../../../auditor-lite/record/open-record.js'
import { verifyLog } from '../../../auditor-lite/record/verify/verify.js'
import { InputError, IntegrityError, UnreachableError } from '../../../protocol/errors.js'
import { encryptPayload } from '../../../protocol/record/encryption.js'
import { decodeLeaf } from '../../../protocol/record/leaf.js'
import { STREAM_START, signNext } from '../../../protocol/record/stream.js'
import {
  AUTHORS,
  altered,
  chatter,
  chattyLog,
  enrolledLog,
  flipped,
  frozen,
  silent,
  withSlots,
} from '../../support/sealed-logs.js'

const { log, ids } = chattyLog(700)
const target = log.indexOf(ids[300])
const gone = new Map([[target, undefined]])

async function loadOne(sources, index = target, options = {}, network = log.network) {
  const record = await openRecord(network, sources, options)
  const [item] = await record.load(await record.entries([index, index + 1]))
  return { record, item, ...record.findings() }
}

describe('a window', () => {
  test('runs from the last epoch before it to the first after it, whatever the pace of the log', async () => {
    const bursty = enrolledLog()
    for (const [count, pause] of [
      [300, 1],
      [2, 9_000_000],
      [600, 40],
      [0, 5],
      [30, 70_000],
    ]) {
      chatter(bursty, count, { perEpoch: count > 500 ? 400 : 7 })
      bursty.seal(bursty.time + pause)
    }
    const leaves = bursty.leaves.map((bytes, index) => ({ ...decodeLeaf(bytes), index }))
    const headers = leaves.filter(({ type }) => type === 'header')
    const near = fc
      .tuple(fc.constantFrom(...headers), fc.integer({ min: -1, max: 1 }))
      .map(([{ time }, off]) => time + off)
    const property = fc.asyncProperty(near, near, fc.option(fc.nat(1)), async (a, b, skew) => {
      const [from, to] = [Math.min(a, b), Math.max(a, b)]
      // Hints are true, false or absent.
      const peek = async (path) => (skew === null ? undefined : bursty.read(skew ? 'tile/entries/002' : path))
      const first = headers.findLast(({ time }) => time < from) ?? headers[0]
      const last = headers.find(({ time }) => time > to) ?? headers.at(-1)
      const window = await (await openRecord(bursty.network, [{ ...frozen(bursty, 'hinting'), peek }])).window(from, to)
      const inside = leaves.slice(first.index - first.count, last.index).filter(({ type }) => type === 'entry')
      expect([window.first.number, window.last.number]).toEqual([first.number, last.number])
      expect(window.entries.map(({ index }) => index)).toEqual(inside.map(({ index }) => index))
    })
    await fc.assert(property, { seed: 1, numRuns: 25 })
  })
})

describe('several copies', () => {
  test('what one deleted is fetched from another, and only that one is named', async () => {
    const { item, suspect, missing } = await loadOne([withSlots(log, 'thief', 'bodies', gone), frozen(log, 'honest')])
    expect(item).toMatchObject({ state: 'certified', payload: { step: 300 } })
    expect(suspect).toMatchObject([{ source: 'thief', id: ids[300], author: AUTHORS[0], citers: [ids[301]] }])
    expect(missing).toEqual([])
  })

  test('a body with a bad signature does not block the genuine one of the same id', async () => {
    const forger = withSlots(log, 'forger', 'bodies', new Map([[target, flipped(log.bodies.get(target), -1)]]))
    const { item, suspect } = await loadOne([forger, log])
    expect(item.state).toBe('certified')
    expect(suspect).toMatchObject([{ source: 'forger', reason: expect.stringContaining('signature') }])
  })

  test.each(['tile/entries/001', 'tile/entries/000', 'tile/1/000.p/3', 'tile/0/003.p/7'])(
    'a damaged %s is mended from another',
    async (path) => {
      const bad = altered(log, 'bad', (each, bytes) => (each === path ? flipped(bytes, 40) : bytes))
      const { item, suspect } = await loadOne([bad, log])
      expect(item.state).toBe('certified')
      expect(suspect).toEqual([{ source: 'bad', reason: `${path} is damaged` }])
    },
  )

  test('two copies with different unfinished tiles damaged make one whole tree', async () => {
    const damaging = (name, path) => altered(log, name, (each, bytes) => (each === path ? flipped(bytes, 0) : bytes))
    const { item, suspect } = await loadOne([damaging('a', 'tile/1/000.p/3'), damaging('b', 'tile/0/003.p/7')])
    expect(item.state).toBe('certified')
    expect(suspect.map(({ source, reason }) => `${source} ${reason}`)).toEqual([
      'a tile/1/000.p/3 is damaged',
      'b tile/0/003.p/7 is damaged',
    ])
  })

  test('neither a copy that is behind nor one that does not answer is suspect', async () => {
    const { record, item, suspect } = await loadOne([silent(log, 'down'), chattyLog(100).log, frozen(log, 'whole')])
    expect(item.state).toBe('certified')
    expect(suspect).toEqual([])
    expect(record.copies().map(({ state }) => state)).toEqual(['unreachable', 'behind', 'current'])
  })

  test('an item that nobody answered for is never called deleted', async () => {
    await expect(loadOne([silent(log, 'dying', /bodies/)])).rejects.toThrow(UnreachableError)
    await expect(loadOne([silent(log, 'dying', /payloads/), chattyLog(100).log])).rejects.toThrow(UnreachableError)
    const { missing, suspect } = await loadOne([withSlots(log, 'thief', 'bodies', gone), silent(log, 'down')])
    expect(missing).toMatchObject([{ index: target, cause: 'lost', unanswered: ['down'] }])
    expect(suspect.map(({ source }) => source)).toEqual(['thief'])
  })

  test('a keeper that answers last, and so is ahead, cannot make the newest entries missing', async () => {
    const earlier = [chattyLog(100).log.checkpoint()]
    const honest = altered(log, 'honest', (path, bytes) =>
      path === 'checkpoint' && earlier.length ? Buffer.from(earlier.pop()) : bytes,
    )
    const { item, suspect } = await loadOne([withSlots(log, 'late', 'bodies', gone), honest])
    expect(item.state).toBe('certified')
    expect(suspect.map(({ source }) => source)).toEqual(['late'])
  })

  test('what the longest copy withholds does not count against a shorter one', async () => {
    const withholding = altered(log, 'long', (path, bytes) => (path.endsWith('/001') ? undefined : bytes))
    const { suspect, sources } = await verifyLog(log.network, [withholding, chattyLog(300).log])
    expect(new Set(suspect.flatMap(({ source }) => source ?? []))).toEqual(new Set(['long']))
    expect(sources[1].state).toBe('unchecked')
  })

  test('a made-up checkpoint puts only its own copy in the wrong', async () => {
    const { log: longer } = chattyLog(800, { word: 'lie' })
    const { record, suspect } = await loadOne([frozen(longer, 'liar', longer.checkpoint(['vendor-b'])), log])
    expect(record.seal.size).toBe(log.leaves.length)
    expect(new Set(suspect.map(({ source, author }) => source ?? author))).toEqual(new Set(['liar', 'vendor-b']))
  })

  test('a checkpoint short of a quorum is no seal', async () => {
    const unsealed = frozen(log, 'two', log.checkpoint(['insurer', 'operator']))
    await expect(openRecord(log.network, [unsealed])).rejects.toThrow(/2 of the 3 cosignatures/)
  })
})

describe("a case's checkpoint", () => {
  const { log: earlier } = chattyLog(400)
  const checkpoint = { size: earlier.leaves.length, root: earlier.tip.tree.root() }

  test('fixes the head, whatever has been sealed since', async () => {
    const record = await openRecord(log.network, [log], { checkpoint })
    expect(record.head.number).toBe(earlier.tip.epoch)
    expect((await record.window(0, log.time)).entries).toHaveLength(400)
    expect(await record.entries([log.indexOf(ids[500])])).toEqual([])
  })

  test('is refused with another root, or past the seal', async () => {
    const wrong = { ...checkpoint, root: flipped(checkpoint.root, 0) }
    await expect(openRecord(log.network, [log], { checkpoint: wrong })).rejects.toThrow(IntegrityError)
    await expect(openRecord(log.network, [chattyLog(10).log], { checkpoint })).rejects.toThrow(InputError)
  })
})

describe('payloads', () => {
  test('an encrypted one opens for its reader, and is missing under its author for others', async () => {
    const own = enrolledLog()
    const readers = [{ name: 'insurer', key: own.identity('insurer').signer.publicKey }]
    const id = own.send(
      AUTHORS[0],
      { kind: 'report', payload: encryptPayload({ pin: 7 }, AUTHORS[0], readers) },
      own.time,
    )
    own.seal()
    const as = (name) => loadOne([own], own.indexOf(id), { reader: { name, seed: own.secretOf(name) } })
    expect((await as('insurer')).item).toMatchObject({ state: 'certified', payload: { pin: 7 } })
    expect((await as('operator')).missing).toMatchObject([{ author: AUTHORS[0], cause: 'encrypted' }])
  })

  test('an erased one is shown as erased and by whom, and no keeper is named for dropping it', async () => {
    const { log: own, ids: sent } = chattyLog(5)
    const index = own.indexOf(sent[1])
    own.enact('operator', [{ type: 'erase', indexes: [index], reason: 'personal data' }])
    own.seal()
    own.payloads.delete(index)
    const { missing, suspect } = await loadOne([own], index)
    expect(missing).toMatchObject([{ cause: 'erased', erasedBy: ['insurer', 'operator', 'vendor-a', 'vendor-b'] }])
    expect(missing[0].reason).toContain('personal data')
    expect(suspect).toEqual([])
  })

  test('a keeper that erases one after the seal was read is not named', async () => {
    const { log: own, ids: sent } = chattyLog(5)
    const record = await openRecord(own.network, [own])
    own.enact('operator', [{ type: 'erase', indexes: [own.indexOf(sent[1])], reason: 'personal data' }])
    own.seal()
    own.payloads.delete(own.indexOf(sent[1]))
    const erased = [{ cause: 'erased', erasedBy: ['insurer', 'operator', 'vendor-a', 'vendor-b'] }]
    expect(await record.load(await record.entries([own.indexOf(sent[1])]))).toMatchObject(erased)
    expect(record.findings()).toMatchObject({ suspect: [], missing: erased })
  })

  test('one that is no payload at all counts against its author alone', async () => {
    const own = enrolledLog()
    const signed = signNext(
      own.identity(AUTHORS[0]),
      STREAM_START,
      { kind: 'report', payload: Uint8Array.of(0xff) },
      own.time,
    )
    own.submit(signed)
    own.seal()
    const { missing, suspect } = await loadOne([own], own.indexOf(signed.message.id))
    expect(missing).toMatchObject([{ author: AUTHORS[0], cause: 'unreadable' }])
    expect(suspect).toEqual([])
  })
})

test('law 10: a copy that withholds later entries is refused, and never taken to hold none', async () => {
  const question = { after: 100, from: 0, to: log.time }
  const late = async (source) => lateEntries(await openRecord(log.network, [source]), question)
  expect((await late(log)).map(({ id }) => id)).toEqual(ids.filter((id) => log.indexOf(id) >= 100))
  const holed = altered(log, 'holed', (path, bytes) => (path === 'tile/entries/001' ? flipped(bytes, 10) : bytes))
  await expect(late(holed)).rejects.toThrow(/no copy has entry 256 intact/)
})

test('a search does not pass over an entry that no copy has intact', async () => {
  const holed = altered(log, 'holed', (path, bytes) => (path === 'tile/entries/001' ? flipped(bytes, 10) : bytes))
  const { branch } = (await openRecord(log.network, [holed])).items
  await expect(findId(branch, decodeLeaf(log.leaves[256]).id)).rejects.toThrow(/no copy has entry 256 intact/)
})

test("one keeper's made-up registry is given up at the limit, and the others are still read", async () => {
  const { registryBytes } = RECORD_LIMITS
  Object.assign(RECORD_LIMITS, { registryBytes: 20_000 })
  onTestFinished(() => void Object.assign(RECORD_LIMITS, { registryBytes }))
  const [honest, liar] = [enrolledLog(), enrolledLog()]
  for (let i = 0; i < 30; i++) liar.enact('vendor-a', [{ type: 'mandate', name: AUTHORS[0], text: 'x'.repeat(1_000) }])
  liar.seal()
  const record = await openRecord(honest.network, [frozen(liar, 'liar', liar.checkpoint(['vendor-a'])), honest])
  expect(record.copies()).toMatchObject([{ reason: expect.stringContaining('20000 bytes') }, { state: 'current' }])
})
