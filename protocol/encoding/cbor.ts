// The one encoding: definite lengths, shortest integers, text keys sorted by length and then by byte,
// no tags, and a 64-bit float only for a finite number that is not a safe integer.
import { decode, encode } from 'cborg'
import { InputError, messageOf } from '../errors.js'
import { equalBytes } from './bytes.js'

const ENCODING = { float64: true }
const DECODING = {
  strict: true,
  strictUtf8: true,
  rejectDuplicateMapKeys: true,
  allowIndefinite: false,
  allowUndefined: false,
  allowNaN: false,
  allowInfinity: false,
  allowBigInt: false,
}

export function encodeCbor(value: unknown): Uint8Array {
  return encode(value, ENCODING)
}

/** Refuses bytes that do not re-encode to themselves, so that a value has exactly one hash. */
export function decodeCbor(bytes: Uint8Array, what: string, maxBytes: number): unknown {
  if (bytes.length > maxBytes) {
    throw new InputError('too-large', `${what} is ${bytes.length} bytes; the limit is ${maxBytes}`)
  }
  let value: unknown
  let again: Uint8Array
  try {
    value = decode(bytes, DECODING)
    again = encodeCbor(value)
  } catch (error) {
    const cause = error instanceof RangeError ? 'it is nested too deeply' : messageOf(error)
    throw new InputError('malformed', `${what} is not valid CBOR: ${cause.replace('CBOR decode error: ', '')}`)
  }
  if (!equalBytes(again, bytes)) throw new InputError('not-canonical', `${what} is not canonical CBOR`)
  return value
}
