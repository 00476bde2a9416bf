// A payload is stored as the CBOR array [salt, form, content], and a message carries only its hash.
// The salt keeps a short payload from being guessed from that hash after it is erased.
// Keepers hash payloads and never parse them.
import { randomBytes } from '@noble/hashes/utils.js'
import { domainTag, joinForHash, sha256Hex } from '../crypto/hash.js'
import type { Hex } from '../encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../encoding/cbor.js'
import { readBytes, readTuple, readWord } from '../encoding/fields.js'
import { readValue, type Value } from '../encoding/value.js'
import { InputError } from '../errors.js'
import { LIMITS } from '../limits.js'

export const SALT_BYTES = 16
const FORMS = ['plain', 'encrypted'] as const

export type Payload =
  { readonly form: 'plain'; readonly value: Value } | { readonly form: 'encrypted'; readonly envelope: Uint8Array }

const TAG = domainTag('payload')

export function hashPayload(bytes: Uint8Array): Hex {
  return sha256Hex(joinForHash([TAG, bytes]))
}

export function encodePayload(payload: Payload, salt: Uint8Array = randomBytes(SALT_BYTES)): Uint8Array {
  const content = payload.form === 'plain' ? readValue(payload.value, 'the payload') : payload.envelope
  const bytes = encodeCbor([readBytes(salt, 'the salt', SALT_BYTES), FORMS.indexOf(payload.form), content])
  checkPayloadSize(bytes)
  return bytes
}

export function decodePayload(bytes: Uint8Array): Payload {
  const [salt, form, content] = readTuple(decodeCbor(bytes, 'the payload', LIMITS.payloadBytes), 'the payload', 3)
  readBytes(salt, 'the salt', SALT_BYTES)
  return readWord(form, "the payload's form", FORMS) === 'plain'
    ? { form: 'plain', value: readValue(content, 'the payload') }
    : { form: 'encrypted', envelope: readBytes(content, 'an encrypted payload') }
}

export function checkPayloadSize(bytes: Uint8Array): void {
  if (bytes.length > LIMITS.payloadBytes) {
    throw new InputError('too-large', `the payload is ${bytes.length} bytes; the limit is ${LIMITS.payloadBytes}`)
  }
}
