// The one encoding: definite lengths, shortest integers, text keys sorted by length and then by byte,
// no tags, and a 64-bit float only for a finite number that is not a safe integer.
import { InputError, messageOf } from '../errors.js'
import { CborReader } from './cbor-reader.js'
import { CborWriter } from './cbor-writer.js'

export function encodeCbor(value: unknown): Uint8Array {
  return new CborWriter().whole(value)
}

/**
 * Refuses bytes that would not re-encode to themselves, so that a value has exactly one hash.
 * @param maxItems in all of its lists and maps. One byte can spell an object, so bound what is large and from outside.
 */
export function decodeCbor(bytes: Uint8Array, what: string, maxBytes: number, maxItems = Infinity): unknown {
  if (bytes.length > maxBytes) {
    throw new InputError('too-large', `${what} is ${bytes.length} bytes; the limit is ${maxBytes}`)
  }
  const reader = new CborReader(bytes, maxItems)
  let value: unknown
  try {
    value = reader.whole()
  } catch (error) {
    const cause = error instanceof RangeError ? 'it is nested too deeply' : messageOf(error)
    throw new InputError('malformed', `${what} is not valid CBOR: ${cause}`)
  }
  if (!reader.isCanonical) throw new InputError('not-canonical', `${what} is not canonical CBOR`)
  return value
}
