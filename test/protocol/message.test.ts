import { createHash } from 'node:crypto'
import { ed25519 } from '@noble/curves/ed25519.js'
import { decode } from 'cborg'
import { expect, test } from 'vitest'
import { fromHex, joinBytes, toUtf8 } from '../../protocol/encoding/bytes.js'
import { encodeCbor } from '../../protocol/encoding/cbor.js'
import { AuditaError } from '../../protocol/errors.js'
import { buildEpoch, foundLog } from '../../protocol/record/epoch.js'
import { decodeLeaf } from '../../protocol/record/leaf.js'
import { decodeMessage, isSignedBy } from '../../protocol/record/message.js'
import { decodePayload } from '../../protocol/record/payload.js'
import { STREAM_START, signNext } from '../../protocol/record/stream.js'
import { BATCH_LIMITS, checkPayload, decodeBatch, encodeBatch, splitBatches } from '../../protocol/record/submission.js'
import { MemoryLog } from '../../simulations/memory-log.js'

const author = new MemoryLog().identity('vendor-a/planner')
const ids = ['11', '22', '33'].map((byte) => byte.repeat(32))
const sign = (draft, last = STREAM_START, now = 1000) => signNext(author, last, draft, now)
const command = {
  kind: 'command',
  to: ['operator/agv'],
  cites: ids,
  effect: { actuator: 'agv', state: { speed: 1.5 } },
}

test('the signature and the id are what the format says, by an independent reading', () => {
  const { message } = sign({ ...command, payload: 'go' })
  const fields = decode(message.bytes)
  const signature = fields.pop()
  const signed = joinBytes([toUtf8('audita/message/v1\n'), encodeCbor(fields)])
  expect(ed25519.verify(signature, signed, fromHex(author.signer.publicKey))).toBe(true)
  expect(message.id).toBe(createHash('sha256').update(signed).digest('hex'))
})

test('every field comes back', () => {
  const draft = { ...command, needs: 2, seed: 7, model: 'm', subject: 'Web Surfer', inferred: [ids[2]] }
  const { body, payload } = sign({ ...draft, payload: { a: [1, 'é'] } })
  expect(decodeMessage(body)).toMatchObject({ ...draft, author: author.name, seq: 1, time: 1000 })
  expect(decodePayload(payload)).toEqual({ form: 'plain', value: { a: [1, 'é'] } })
})

test('no change of one byte leaves a message that verifies', () => {
  const { body } = sign(command)
  for (let i = 0; i < body.length; i++) {
    let verifies = false
    try {
      verifies = isSignedBy(decodeMessage(body.map((byte, j) => (j === i ? byte ^ 1 : byte))), author.signer.publicKey)
    } catch (error) {
      expect(error).toBeInstanceOf(AuditaError)
    }
    expect(verifies, `byte ${i}`).toBe(false)
  }
})

test('a message with no signature is refused as unsigned', () => {
  const unsigned = encodeCbor(decode(sign(command).body).slice(0, -1))
  expect(() => decodeMessage(unsigned)).toThrow('has no signature')
})

test.each([
  [{ kind: 'command' }, 'a command must cite'],
  [{ kind: 'receipt' }, 'at least one message'],
  [{ kind: 'receipt', cites: command.cites, payload: 'speed up' }, 'no effect or payload'],
  [{ kind: 'heartbeat', payload: 1 }, 'a heartbeat must be empty'],
  [{ ...command, needs: 4 }, 'from 1 to 3'],
  [{ ...command, needs: 0 }, 'from 1 to 3'],
  [{ ...command, cites: ['abcd'] }, 'a citation must be 32 bytes'],
  [{ ...command, to: ['a\u001b[2J'] }, 'control character'],
  [{ ...command, inferred: ['44'.repeat(32)] }, 'inferred citation'],
  [{ ...command, effect: { actuator: 'agv', state: 'x'.repeat(20_000) } }, 'the limit is 16384'],
  [{ ...command, payload: 'x'.repeat(1_100_000) }, 'the limit is 1048576'],
])('a bad draft is refused with its cause: %#', (draft, cause) => {
  expect(() => sign(draft)).toThrow(cause)
})

test("a stream's claimed time never goes back, whatever the clock does", () => {
  const first = sign({ kind: 'heartbeat' }, STREAM_START, 5000).message
  expect(sign({ kind: 'heartbeat' }, first, 4000).message).toMatchObject({ seq: 2, time: 5000 })
})

test('equal payloads have different hashes, and only the committed one passes', () => {
  const [a, b] = [1, 2].map(() => sign({ kind: 'report', payload: true }))
  expect(() => checkPayload(a.message, a.payload)).not.toThrow()
  expect(() => checkPayload(a.message, b.payload)).toThrow('not the one')
  expect(() => checkPayload(a.message, null)).toThrow('did not come with it')
  expect(() => checkPayload(sign({ kind: 'report' }).message, a.payload)).toThrow('not the one')
})

test('batches are cut so that each can be decoded, and none is lost', () => {
  const small = Array.from({ length: BATCH_LIMITS.submissions + 1 }, () => ({ body: new Uint8Array(9), payload: null }))
  const large = Array.from({ length: 3 }, () => ({ body: new Uint8Array(9), payload: new Uint8Array(1_000_000) }))
  const batches = splitBatches([...small, ...large])
  expect(batches.map((batch) => decodeBatch(encodeBatch(batch)).length)).toEqual([2000, 3, 1])
})

test('an epoch links to the one before, and resolves citations to indexes', () => {
  const { tip } = foundLog(author.network)
  const report = sign({ kind: 'report' }).message
  const order = sign({ kind: 'command', cites: [report.id] }, report).message
  const build = (messages, time = 1, sealed = (_id) => undefined) => buildEpoch(tip, time, messages, sealed)

  expect(build([report, order]).leaves.map(decodeLeaf)).toMatchObject([
    { type: 'entry', id: report.id, cites: [] },
    { type: 'entry', id: order.id, cites: [1], needs: 1, author: author.name },
    { type: 'header', number: 1, count: 2, previous: tip.id, registry: 0 },
  ])
  expect(() => build([order, report])).toThrow('not sealed before it')
  expect(() => build([report, report])).toThrow('sealed twice')
  expect(() => build([report], 1, () => 5)).toThrow('sealed twice')
  expect(() => build([], 0)).toThrow('must be later')
})

test('a batch that spells a million objects is refused before they are made', () => {
  const bytes = new Uint8Array(5 + 2 ** 20).fill(0xa0)
  bytes.set([0x9a, 0, 0x10, 0, 0])
  expect(() => decodeBatch(bytes)).toThrow('too many items')
})
