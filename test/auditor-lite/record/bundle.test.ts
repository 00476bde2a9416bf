import { deflateSync } from 'node:zlib'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { openBundle } from '../../../auditor-lite/record/bundle/bundle.js'
import { frame, unframe } from '../../../auditor-lite/record/bundle/bundle-frame.js'
import { packBundle } from '../../../auditor-lite/record/bundle/bundle-writer.js'
import { openRecord } from '../../../auditor-lite/record/open-record.js'
import { verifyLog } from '../../../auditor-lite/record/verify/verify.js'
import { auditAndBundle } from '../../../auditor-lite/verdict/bundle/bundled.js'
import { replayBundle } from '../../../auditor-lite/verdict/bundle/reproduce.js'
import { sha256 } from '../../../protocol/crypto/hash.js'
import { encodeCbor } from '../../../protocol/encoding/cbor.js'
import { AuditaError } from '../../../protocol/errors.js'
import { encryptPayload } from '../../../protocol/record/encryption.js'
import { facilityStack } from '../../../simulations/facility/stack.js'
import { AUTHORS, chatter, chattyLog, enrolledLog, flipped, frozen, playedIncident } from '../../support/sealed-logs.js'

const stack = facilityStack()
const { log, incident } = await playedIncident()
const { bundle, verdict } = await auditAndBundle(log.network, [log], incident, stack)
const replay = async (bytes) => replayBundle(log.network, await openBundle(bytes, 'bundle'), stack)

test("a facility incident's bundle reproduces its verdict, and is smaller than the paper's 118 KB", async () => {
  expect(await replay(bundle)).toMatchObject({ reproduced: true, verdict: { digest: verdict.digest } })
  expect(bundle.length).toBeLessThan(118_000)
})

test('the digest is the same whichever keepers served it, and however far they had gone on', async () => {
  const { log: later } = await playedIncident()
  for (let i = 0; i < 600; i++) later.seal()
  const keeper = frozen(later, 'other', later.checkpoint(['vendor-b', 'operator', 'insurer']))
  const again = await auditAndBundle(log.network, [keeper], verdict.case, stack)
  expect(await replay(again.bundle)).toMatchObject({ reproduced: true, verdict: { digest: verdict.digest } })
})

test('a change of any one byte, or a cut at any length, is refused', async () => {
  const accepted = []
  for (let at = 0; at < bundle.length; at++) {
    for (const bytes of [flipped(bundle, at, 1 << (at % 8)), bundle.subarray(0, at)]) {
      const outcome = await openBundle(bytes, 'bundle').catch((error) => error)
      if (!(outcome instanceof AuditaError)) accepted.push(at)
    }
  }
  expect(accepted).toEqual([])
})

test('a byte changed under a mended checksum never gives a different clean verdict', async () => {
  const blocks = [...(await unframe(bundle, 'bundle'))]
  const property = fc.asyncProperty(
    fc.noBias(fc.nat()),
    fc.noBias(fc.nat()),
    fc.integer({ min: 1, max: 255 }),
    async (pick, at, mask) => {
      const changed = blocks.map((block, i) =>
        i === pick % blocks.length ? flipped(block, at % block.length, mask) : block,
      )
      const outcome = await replay(await frame(changed)).catch((error) => error)
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(AuditaError)
      else if (outcome.reproduced) expect(outcome.verdict.digest).toBe(verdict.digest)
    },
  )
  await fc.assert(property, { seed: 2, numRuns: 150 })
})

test('blocks dropped, repeated or out of order crash nothing', async () => {
  const blocks = [...(await unframe(bundle, 'bundle'))]
  const place = fc.noBias(fc.nat(blocks.length - 1))
  const property = fc.asyncProperty(
    place,
    fc.nat(2),
    fc.array(
      fc.oneof(
        place.map((i) => blocks[i]),
        fc.uint8Array(),
      ),
      { maxLength: 2 },
    ),
    async (at, cut, added) => {
      const outcome = await replay(await frame(blocks.toSpliced(at, cut, ...added))).catch((error) => error)
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(AuditaError)
      else if (outcome.reproduced) expect(outcome.verdict.digest).toBe(verdict.digest)
    },
  )
  await fc.assert(property, { seed: 3, numRuns: 100 })
})

test('a small file that unpacks to a large one is refused, while a true bundle that packs as well is kept', async () => {
  const content = Buffer.concat([Buffer.from('audita-bundle/1\n\x01'), deflateSync(Buffer.alloc(20_000_000))])
  await expect(openBundle(Buffer.concat([content, sha256(content)]), 'bomb')).rejects.toThrow(/within the limits/)
  const contents = ' '.repeat(1_000_000)
  expect((await openBundle(await packBundle(await openRecord(log.network, [log]), contents), 'b')).contents).toBe(
    contents,
  )
})

test('a small file of very many blocks is refused', async () => {
  const blocks = [...(await unframe(bundle, 'bundle'))]
  // The noise keeps the whole within the limit on unpacking.
  const noise = Array.from({ length: 1_000 }, (_, i) => encodeCbor([3, sha256(Buffer.from(String(i)))]))
  const all = [...blocks, ...noise, ...Array(100_000).fill(encodeCbor([5, new Uint8Array()]))]
  const plain = Buffer.concat(all.flatMap((each) => [Buffer.from(Uint32Array.of(each.length).buffer).reverse(), each]))
  const content = Buffer.concat([Buffer.from('audita-bundle/1\n\x01'), deflateSync(plain)])
  await expect(openBundle(Buffer.concat([content, sha256(content)]), 'crowd')).rejects.toThrow(/more blocks/)
  expect((await openBundle(await frame(all), 'stored')).sources).toHaveLength(1)
})

test('a bundle that reaches further does not hide damage in a shorter copy beside it', async () => {
  const [{ log: short, ids }, { log: long }] = [chattyLog(10), chattyLog(40)]
  short.bodies.delete(short.indexOf(ids[2]))
  const { sources } = await openBundle(await packBundle(await openRecord(long.network, [long]), null), 'bundle')
  expect(await verifyLog(long.network, [...sources, short])).toMatchObject({ certified: 9, missing: [{ id: ids[2] }] })
})

test('a later version is refused by name', async () => {
  await expect(openBundle(Buffer.from('audita-bundle/2\n'), 'new')).rejects.toMatchObject({ code: 'unsupported' })
})

test('it carries the keys of the payloads that were read, and of no others', async () => {
  const own = enrolledLog()
  const readers = [{ name: 'insurer', key: own.identity('insurer').signer.publicKey }]
  const sent = ['used', 'unused'].map((text) =>
    own.send(AUTHORS[0], { kind: 'report', payload: encryptPayload(text, AUTHORS[0], readers) }, own.time),
  )
  own.seal()
  const record = await openRecord(own.network, [own], { reader: { name: 'insurer', seed: own.secretOf('insurer') } })
  const entries = await record.entries(sent.map((id) => own.indexOf(id)))
  await record.load(entries.slice(0, 1))
  const { sources } = await openBundle(await packBundle(record, null), 'bundle')
  const items = await (await openRecord(own.network, [...sources, own])).load(entries)
  expect(items).toMatchObject([{ payload: 'used' }, { cause: 'encrypted' }])
})

test('out of a long log it takes only the window and the registry, and verify checks that much', async () => {
  const { log: long } = chattyLog(600)
  const from = long.time
  chatter(long, 600)
  const record = await openRecord(long.network, [long])
  const read = await record.load((await record.window(from, from + 500)).entries)
  const { sources } = await openBundle(await packBundle(record, null), 'bundle')
  expect(sources[0].excerpt.leaves.size).toBeLessThan(read.length + 15)
  expect(await verifyLog(long.network, sources)).toMatchObject({
    extent: 'excerpt',
    certified: read.length,
    suspect: [],
    missing: [],
  })
  expect(await verifyLog(long.network, [...sources, long])).toMatchObject({
    extent: 'whole',
    certified: 1200,
    suspect: [],
  })
})
