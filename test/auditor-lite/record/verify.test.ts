import { describe, expect, onTestFinished, test } from 'vitest'
import { RECORD_LIMITS } from '../../../auditor-lite/record/limits.js'
import { StreamPlaces } from '../../../auditor-lite/record/verify/stream-places.js'
import { isIntact, verifyLog } from '../../../auditor-lite/record/verify/verify.js'
import { encodeEquivocation } from '../../../protocol/agreement/equivocation.js'
import { cosign, signAsLog } from '../../../protocol/agreement/seal.js'
import { toBase64, toHex } from '../../../protocol/encoding/bytes.js'
import { decodeLeaf, encodeLeaf } from '../../../protocol/record/leaf.js'
import { STREAM_START, signNext } from '../../../protocol/record/stream.js'
import { formatCheckpoint } from '../../../protocol/tlog/checkpoint.js'
import { leafHash, rootOf } from '../../../protocol/tlog/merkle.js'
import { formatNote } from '../../../protocol/tlog/note.js'
import { encodeEntryTile } from '../../../protocol/tlog/tiles.js'
import {
  AUTHORS,
  altered,
  chatter,
  chattyLog,
  enrolledLog,
  flipped,
  frozen,
  withSlots,
} from '../../support/sealed-logs.js'

const verify = (log, ...sources) => verifyLog(log.network, sources.length > 0 ? sources : [log])
const reasons = ({ suspect }) => suspect.map(({ reason }) => reason).join('\n')

/** What a dishonest quorum could seal: a log of one tile, with one leaf changed and, if asked, its header to match. */
function resealed(log, index, change, { mendHeader = true } = {}) {
  const leaves = log.leaves.map((bytes, i) => (i === index ? encodeLeaf({ ...decodeLeaf(bytes), ...change }) : bytes))
  const head = decodeLeaf(leaves.at(-1))
  const entriesRoot = toHex(rootOf(leaves.slice(-1 - head.count, -1).map(leafHash)))
  if (mendHeader) leaves[leaves.length - 1] = encodeLeaf({ ...head, entriesRoot })
  const checkpoint = { origin: log.network.origin, size: leaves.length, root: rootOf(leaves.map(leafHash)) }
  const keepers = log.network.keepers.map(({ name }) => log.identity(name))
  const lines = [signAsLog(checkpoint, keepers[0]), ...keepers.map((keeper) => cosign(checkpoint, keeper, 0))]
  return altered(log, 'quorum', (path, bytes) => {
    if (path === 'checkpoint') return Buffer.from(formatNote({ text: formatCheckpoint(checkpoint), lines }))
    if (path.startsWith('tile/0/')) return Buffer.concat(leaves.map(leafHash))
    return path.startsWith('tile/entries/') ? encodeEntryTile(leaves) : bytes
  })
}

test('an honest log is certified whole, with epochs that span tiles', async () => {
  const { log } = chattyLog(900, { perEpoch: 600 })
  const result = await verify(log)
  expect(result).toMatchObject({ size: 907, epochs: 3, certified: 900, suspect: [], missing: [], equivocations: [] })
})

test('every signature goes through the port, and a refusal there is believed', async () => {
  const { log } = chattyLog(30)
  let asked = 0
  const verifyBatch = async (checks) => checks.map(() => asked++ !== 7)
  const result = await verifyLog(log.network, [log], { verifyBatch })
  expect([asked, result.certified, result.missing.length]).toEqual([30, 29, 1])
})

test('every copy is checked, even after one has given the item', async () => {
  const { log, ids } = chattyLog(30)
  const index = log.indexOf(ids[4])
  const result = await verify(log, log, withSlots(log, 'second', 'payloads', new Map([[index, undefined]])))
  expect(result).toMatchObject({ certified: 30, missing: [], suspect: [{ source: 'second', index, citers: [ids[5]] }] })
})

test('a forgery in a slot where nothing is sealed is suspect, and names no author', async () => {
  const { log } = chattyLog(5)
  const result = await verify(log, withSlots(log, 'stuffed', 'bodies', new Map([[4, log.bodies.get(5)]])))
  expect(result.suspect).toEqual([
    { source: 'stuffed', index: 4, reason: expect.stringContaining('nothing is sealed') },
  ])
})

test('an entry that every copy has lost is reported, and the rest is still checked', async () => {
  const { log } = chattyLog(600)
  const result = await verify(
    log,
    altered(log, 'bad', (path, bytes) => (path === 'tile/entries/001' ? flipped(bytes, 10) : bytes)),
  )
  expect(result.certified).toBe(599)
  expect(reasons(result)).toContain('no copy has entry 256 intact')
})

test('a damaged tile of hashes is a finding, and costs no message while its entries are whole', async () => {
  const { log } = chattyLog(5)
  const bad = altered(log, 'bad', (path, bytes) => (path.startsWith('tile/0/') ? flipped(bytes, 0) : bytes))
  expect(await verify(log, bad)).toMatchObject({ certified: 5, suspect: [{ reason: 'tile/0/000.p/11 is damaged' }] })
})

test('a tile that every copy has lost accuses no author', async () => {
  const { log } = chattyLog(600)
  const result = await verify(
    log,
    altered(log, 'bad', (path, bytes) => (path.endsWith('/001') ? undefined : bytes)),
  )
  expect(isIntact(result)).toBe(false)
  expect(result.certified).toBeGreaterThan(350)
  expect([...result.missing, ...result.suspect.filter(({ author }) => author)]).toEqual([])
})

describe('what a dishonest quorum seals', () => {
  const { log, ids } = chattyLog(14)
  const [last, head] = [log.indexOf(ids[13]), log.leaves.length - 1]

  test.each([
    ['time', { time: 5 }, 'misstates its message'],
    ['recipients', { to: ['x'] }, 'misstates its message'],
    ['citation', { cites: [last - 2] }, 'misstates what its message cites'],
    ['citation of a header', { cites: [4] }, 'misstates what its message cites'],
    ['citation of what comes later', { cites: [last] }, 'not before it'],
    ['author', { author: 'vendor-a/nobody' }, 'not enrolled'],
  ])('an entry with a false %s is not certified', async (_, change, reason) => {
    const result = await verify(log, resealed(log, last, change))
    expect(result.certified).toBe(13)
    expect(reasons(result)).toContain(reason)
    expect(result.suspect.filter(({ author }) => author)).toEqual([])
  })

  test.each([
    ['link', { previous: '00'.repeat(32) }, 'does not follow'],
    ['number', { number: 9 }, 'does not follow'],
    ['time', { time: 1 }, 'not later'],
    ['count', { count: 3 }, 'does not cover'],
    ['root', { entriesRoot: '00'.repeat(32) }, 'does not cover'],
    ['registry link', { registry: 2 }, 'leaves out a registry change'],
  ])('a header with a false %s is suspect', async (_, change, reason) => {
    expect(reasons(await verify(log, resealed(log, head, change, { mendHeader: false })))).toContain(reason)
  })
})

test('a copy is not named for lacking a message that nobody could have signed', async () => {
  const { log, ids } = chattyLog(14)
  const last = log.indexOf(ids[13])
  const quorum = resealed(log, last, { author: 'vendor-a/nobody' })
  const { suspect } = await verify(log, withSlots(quorum, 'export', 'bodies', new Map([[last, undefined]])))
  expect(suspect).toMatchObject([{ index: last, reason: expect.stringContaining('not enrolled') }])
})

describe('past the limit of listed findings', () => {
  function listOnly(count) {
    const { listedFindings } = RECORD_LIMITS
    Object.assign(RECORD_LIMITS, { listedFindings: count })
    onTestFinished(() => void Object.assign(RECORD_LIMITS, { listedFindings }))
  }

  test('erasures do not hide a message that cannot be read', async () => {
    listOnly(2)
    const { log, ids } = chattyLog(3)
    log.enact('operator', [{ type: 'erase', indexes: ids.map((id) => log.indexOf(id)), reason: 'personal data' }])
    log.seal()
    expect(isIntact(await verify(log))).toBe(true)
    const id = log.send(AUTHORS[0], { kind: 'report', payload: Uint8Array.of(0xff) }, log.time)
    log.seal()
    const result = await verify(log)
    expect(result).toMatchObject({ erased: 3, unlisted: 0, missing: [{}, {}, { id, cause: 'unreadable' }] })
    expect(isIntact(result)).toBe(false)
  })

  test("one copy's flood does not hide what another has deleted", async () => {
    listOnly(2)
    const { log, ids } = chattyLog(5)
    const without = (name, some) =>
      withSlots(log, name, 'bodies', new Map(some.map((id) => [log.indexOf(id), undefined])))
    const { suspect, unlisted } = await verify(log, without('flood', ids), without('thief', ids.slice(4)), log)
    expect([suspect.map(({ source }) => source), unlisted]).toEqual([['flood', 'flood', 'thief'], 3])
  })
})

describe('keys', () => {
  test('a message verifies under the key of its time, and under no other', async () => {
    const { log } = chattyLog(3)
    const [name] = AUTHORS
    const next = { ...log.identity('another key'), name }
    log.enact('vendor-a', [{ type: 'rotate', name, key: next.signer.publicKey }])
    log.send(name, { kind: 'heartbeat' }, log.time)
    log.seal()
    log.submit(signNext(next, { seq: 2, time: 0 }, { kind: 'heartbeat' }, log.time))
    const stale = log.submit(signNext(log.identity(name), { seq: 3, time: 0 }, { kind: 'heartbeat' }, log.time))
    log.seal()
    expect(await verify(log)).toMatchObject({ certified: 5, missing: [{ id: stale }] })
  })

  test('after a change of keepers, the seal needs the new set', async () => {
    const { log } = chattyLog(3)
    log.enact('insurer', [{ type: 'remove-keeper', name: 'vendor-b' }])
    log.seal()
    log.seal()
    expect((await verify(log)).cosigners).toEqual(['insurer', 'operator', 'vendor-a'])
    const byOldSet = frozen(log, 'old', log.checkpoint(['insurer', 'operator', 'vendor-b']))
    await expect(verify(log, byOldSet)).rejects.toThrow(/2 of the 3/)
  })
})

describe('streams', () => {
  const twice = (log) =>
    signNext(log.identity(AUTHORS[1]), STREAM_START, { kind: 'report', payload: 'again' }, log.time)

  test('two messages at one place name their author, tiles apart, and both stay certified', async () => {
    const { log } = chattyLog(600)
    log.submit(twice(log))
    log.seal()
    expect(await verify(log)).toMatchObject({
      certified: 601,
      equivocations: [{ kind: 'messages', signers: [AUTHORS[1]] }],
      suspect: [{ author: AUTHORS[1] }],
    })
  })

  test('a repeat that gives no proof does not shield its author from one that does', async () => {
    const { log } = chattyLog(6)
    const lost = log.submit(twice(log))
    log.submit(signNext(log.identity(AUTHORS[1]), { seq: 1, time: 0 }, { kind: 'heartbeat' }, log.time))
    log.seal()
    log.bodies.delete(log.indexOf(lost))
    expect((await verify(log)).equivocations).toMatchObject([{ signers: [AUTHORS[1]] }])
  })

  test('a proof counts whether it is sealed or only held, and a false one names nobody', async () => {
    const { log, ids } = chattyLog(3)
    const first = log.bodies.get(log.indexOf(ids[1]))
    const proof = encodeEquivocation({ kind: 'messages', first, second: twice(log).body })
    const framed = encodeEquivocation({ kind: 'messages', first, second: flipped(twice(log).body, -1) })
    const holding = (...proofs) => ({ ...frozen(log, 'keeper'), equivocations: async () => proofs })
    expect(isIntact(await verify(log, holding(framed, Uint8Array.of(1))))).toBe(true)
    expect((await verify(log, holding(proof))).equivocations).toMatchObject([{ signers: [AUTHORS[1]] }])
    log.enact('insurer', [{ type: 'equivocation', proof: toBase64(proof) }])
    log.seal()
    expect((await verify(log)).equivocations).toMatchObject([{ signers: [AUTHORS[1]] }])
  })

  test('a leap is a gap, and no finding', async () => {
    const log = enrolledLog()
    chatter(log, 3)
    log.submit(signNext(log.identity(AUTHORS[0]), { seq: 1e13, time: 0 }, { kind: 'heartbeat' }, log.time))
    log.seal()
    const result = await verify(log)
    expect([isIntact(result), result.gaps]).toEqual([true, [{ author: AUTHORS[0], from: 2, to: 1e13 }]])
  })

  test('an author that counts down does not make each place cost a pass over all the others', () => {
    let looks = 0
    const runs = Array.from({ length: 4_096 }, (_, i) => [2 * i + 1, 2 * i + 1])
    const get = (target, key) => {
      looks++
      return target[key]
    }
    const places = new StreamPlaces(new Map([['a', new Proxy(runs, { get })]]))
    expect(places.fill({ author: 'a', seq: 1 })).toBe(false)
    expect(looks).toBeLessThan(50)
  })

  test('places that fill in any order join into one range', () => {
    const places = new StreamPlaces()
    expect([5, 1, 3, 4, 3, 2, 5].map((seq) => places.fill({ author: 'a', seq }))).toEqual([
      true,
      true,
      true,
      true,
      false,
      true,
      false,
    ])
    expect(places.runs.get('a')).toEqual([[1, 5]])
  })
})
