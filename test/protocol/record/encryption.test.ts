import { expect, test } from 'vitest'
import { signerFromSeed } from '../../../protocol/crypto/signature.js'
import {
  decodeEnvelope,
  decryptPayload,
  encryptPayload,
  unwrapPayloadKey,
} from '../../../protocol/record/encryption.js'
import { decodePayload } from '../../../protocol/record/payload.js'

const [insurer, operator, stranger] = ['insurer', 'operator', 'stranger'].map((name, i) => {
  const seed = new Uint8Array(32).fill(i + 1)
  return { name, seed, key: signerFromSeed(seed).publicKey }
})
const AUTHOR = 'vendor-a/agv'
const sealed = (value, readers = [insurer, operator]) =>
  decodeEnvelope(decodePayload(encryptPayload(value, AUTHOR, readers)).envelope)

test("each named reader opens it, and nobody else, even under a reader's name", () => {
  const envelope = sealed({ badge: 'B-4471' })
  for (const reader of [insurer, operator])
    expect(decryptPayload(envelope, AUTHOR, unwrapPayloadKey(envelope, reader))).toEqual({ badge: 'B-4471' })
  expect([stranger, { ...stranger, name: 'insurer' }].map((each) => unwrapPayloadKey(envelope, each))).toEqual([
    undefined,
    undefined,
  ])
  expect(Buffer.from(encryptPayload('B-4471', AUTHOR, [insurer])).includes('B-4471')).toBe(false)
})

test('a key that would decrypt the ciphertext is refused unless it is the committed one', () => {
  const envelope = sealed('halt')
  const key = unwrapPayloadKey(envelope, insurer)
  const twoFaced = { ...envelope, commitment: sealed('go').commitment }
  expect(unwrapPayloadKey(twoFaced, insurer)).toBeUndefined()
  expect(() => decryptPayload(twoFaced, AUTHOR, key)).toThrow(/another key/)
})

test("it does not open in another author's message", () => {
  const envelope = sealed('secret')
  expect(() => decryptPayload(envelope, 'vendor-b/copycat', unwrapPayloadKey(envelope, insurer))).toThrow(
    /does not decrypt/,
  )
})

test('no readers, a weak key and a weak ephemeral key are refused', () => {
  expect(() => sealed(1, [])).toThrow(/1 to 64 readers/)
  expect(() => sealed(1, [{ name: 'weak', key: `01${'00'.repeat(31)}` }])).toThrow(/nothing can be encrypted/)
  expect(unwrapPayloadKey({ ...sealed(1), ephemeral: new Uint8Array(32) }, insurer)).toBeUndefined()
})
