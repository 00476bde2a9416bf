// The envelope of an encrypted payload, as CBOR:
//
//   [version, ephemeral X25519 key, commitment, [[reader, wrapped payload key], ...], ciphertext]
//
// XChaCha20-Poly1305 alone lets an author make one ciphertext that opens under two keys, and so show the operator
// one text and the auditor another. The commitment is a hash of the payload key, so only one key is ever accepted.
// A reader's X25519 key is the Montgomery form of its registry key.
import { xchacha20poly1305 } from '@noble/ciphers/chacha.js'
import { ed25519, x25519 } from '@noble/curves/ed25519.js'
import { randomBytes } from '@noble/hashes/utils.js'
import { domain, sha256 } from '../crypto/hash.js'
import { isGoodKey } from '../crypto/signature.js'
import { equalBytes, fromHex, type Hex, joinBytes } from '../encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../encoding/cbor.js'
import { readBytes, readList, readTuple } from '../encoding/fields.js'
import { readValue, type Value } from '../encoding/value.js'
import { InputError } from '../errors.js'
import { LIMITS } from '../limits.js'
import { readLabel } from './names.js'
import { encodePayload } from './payload.js'

const VERSION = 1
export const PAYLOAD_KEY_BYTES = 32
/** Each key encrypts once, so the nonce can be fixed. */
const NONCE = new Uint8Array(24)
const committing = domain('payload-commitment')
const encrypting = domain('payload-key')
const wrapping = domain('payload-wrap')

/** A member or a keeper, with its key in the registry. */
export interface Reader {
  readonly name: string
  readonly key: Hex
}

export interface ReaderSecret {
  readonly name: string
  readonly seed: Uint8Array
}

export interface Envelope {
  readonly ephemeral: Uint8Array
  readonly commitment: Uint8Array
  readonly wrapped: ReadonlyMap<string, Uint8Array>
  readonly ciphertext: Uint8Array
}

/**
 * Returns an encoded payload, ready for a draft. It opens only in a message of this author, so that nobody can have
 * another's secret disclosed by copying it into a message of their own.
 */
export function encryptPayload(value: Value, author: string, readers: readonly Reader[]): Uint8Array {
  if (readers.length === 0 || readers.length > LIMITS.recipients) {
    throw new InputError('bad-readers', `an encrypted payload needs 1 to ${LIMITS.recipients} readers`)
  }
  const payloadKey = randomBytes(PAYLOAD_KEY_BYTES)
  const { secretKey, publicKey: ephemeral } = x25519.keygen()
  const wrapped = readers.map(({ name, key }) => {
    if (!isGoodKey(key)) throw new InputError('bad-key', `nothing can be encrypted to the key of ${name}`)
    const theirs = ed25519.utils.toMontgomery(fromHex(key))
    const cipher = wrapCipher(x25519.getSharedSecret(secretKey, theirs), ephemeral, theirs)
    return [readLabel(name, 'a reader'), cipher.encrypt(payloadKey)]
  })
  const ciphertext = contentCipher(payloadKey, author).encrypt(encodeCbor(readValue(value, 'the payload')))
  const envelope = encodeCbor([VERSION, ephemeral, sha256(committing(payloadKey)), wrapped, ciphertext])
  return encodePayload({ form: 'encrypted', envelope })
}

export function decodeEnvelope(bytes: Uint8Array): Envelope {
  const what = 'the encrypted payload'
  const fields = readTuple(decodeCbor(bytes, what, LIMITS.payloadBytes), what, 5)
  const [version, ephemeral, commitment, readers, ciphertext] = fields
  if (version !== VERSION) throw new InputError('unsupported', `this release reads only version ${VERSION} envelopes`)
  const wrapped = readList(readers, 'the readers', LIMITS.recipients).map((item): [string, Uint8Array] => {
    const [name, key] = readTuple(item, 'a reader', 2)
    return [readLabel(name, 'a reader'), readBytes(key, 'a wrapped key', PAYLOAD_KEY_BYTES + 16)]
  })
  return {
    ephemeral: readBytes(ephemeral, 'the ephemeral key', 32),
    commitment: readBytes(commitment, 'the commitment', 32),
    wrapped: new Map(wrapped),
    ciphertext: readBytes(ciphertext, 'the ciphertext'),
  }
}

/** The key of this one payload, which a bundle can carry. Nothing, if the envelope does not open for the reader. */
export function unwrapPayloadKey(envelope: Envelope, { name, seed }: ReaderSecret): Uint8Array | undefined {
  const wrapped = envelope.wrapped.get(name)
  if (!wrapped) return undefined
  const secret = ed25519.utils.toMontgomerySecret(seed)
  try {
    const shared = x25519.getSharedSecret(secret, envelope.ephemeral)
    const key = wrapCipher(shared, envelope.ephemeral, x25519.getPublicKey(secret)).decrypt(wrapped)
    return isKeyOf(envelope, key) ? key : undefined
  } catch {
    return undefined
  }
}

export function isKeyOf(envelope: Envelope, payloadKey: Uint8Array): boolean {
  return equalBytes(sha256(committing(payloadKey)), envelope.commitment)
}

export function decryptPayload(envelope: Envelope, author: string, payloadKey: Uint8Array): Value {
  if (!isKeyOf(envelope, payloadKey)) throw new InputError('wrong-key', 'the payload is committed to another key')
  let content: Uint8Array
  try {
    content = contentCipher(payloadKey, author).decrypt(envelope.ciphertext)
  } catch {
    throw new InputError('malformed', `the payload does not decrypt as one by ${author}`)
  }
  return readValue(decodeCbor(content, 'the decrypted payload', LIMITS.payloadBytes), 'the decrypted payload')
}

type Cipher = ReturnType<typeof xchacha20poly1305>

function wrapCipher(shared: Uint8Array, ephemeral: Uint8Array, reader: Uint8Array): Cipher {
  return xchacha20poly1305(sha256(wrapping(joinBytes([shared, ephemeral, reader]))), NONCE)
}

function contentCipher(payloadKey: Uint8Array, author: string): Cipher {
  return xchacha20poly1305(sha256(encrypting(payloadKey)), NONCE, encodeCbor(author))
}
