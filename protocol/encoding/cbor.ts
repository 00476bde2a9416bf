// The one encoding: definite lengths, shortest integers, text keys sorted by length and then by byte,
// no tags, and a 64-bit float only for a finite number that is not a safe integer.
import { encode, Tokenizer, Type } from 'cborg'
import { InputError, messageOf } from '../errors.js'

const ENCODING = { float64: true }
const DECODING = {
  strict: true,
  strictUtf8: true,
  allowIndefinite: false,
  allowUndefined: false,
  allowNaN: false,
  allowInfinity: false,
  allowBigInt: false,
}
const FLOAT64_BYTES = 9

export function encodeCbor(value: unknown): Uint8Array {
  return encode(value, ENCODING)
}

/** Refuses bytes that would not re-encode to themselves, so that a value has exactly one hash. */
export function decodeCbor(bytes: Uint8Array, what: string, maxBytes: number): unknown {
  if (bytes.length > maxBytes) {
    throw new InputError('too-large', `${what} is ${bytes.length} bytes; the limit is ${maxBytes}`)
  }
  const reader = new Reader(bytes)
  let value: unknown
  try {
    value = reader.whole()
  } catch (error) {
    const cause = error instanceof RangeError ? 'it is nested too deeply' : messageOf(error)
    throw new InputError('malformed', `${what} is not valid CBOR: ${cause.replace('CBOR decode error: ', '')}`)
  }
  if (!reader.isCanonical) throw new InputError('not-canonical', `${what} is not canonical CBOR`)
  return value
}

// Strict tokens leave a writer two choices: the order of a map's keys, and the form of a float. Checking these on
// the way takes a fraction of the time of decoding, encoding again and comparing, to which the tests hold it equal.
class Reader {
  isCanonical = true
  private readonly bytes: Uint8Array
  private readonly tokens: Tokenizer

  constructor(bytes: Uint8Array) {
    // Byte strings are sliced out, and a Buffer's slices would be views that keep all of it alive.
    this.bytes = bytes.constructor === Uint8Array ? bytes : new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)
    this.tokens = new Tokenizer(this.bytes, DECODING)
  }

  whole(): unknown {
    const value = this.item()
    if (!this.tokens.done()) throw new Error('there are bytes after its end')
    return value
  }

  private item(): unknown {
    const { type, value, encodedLength } = this.tokens.next()
    if (type === Type.array) return this.array(value)
    if (type === Type.map) return this.map(value)
    if (type === Type.tag) throw new Error(`it has a tag (${value})`)
    if (type === Type.float && (encodedLength !== FLOAT64_BYTES || Number.isSafeInteger(value)))
      this.isCanonical = false
    return value
  }

  private array(length: number): unknown[] {
    const items: unknown[] = []
    while (items.length < length) items.push(this.item())
    return items
  }

  private map(size: number): Record<string, unknown> {
    const map: Record<string, unknown> = {}
    for (let i = 0, before = 0; i < size; i++) {
      const start = this.tokens.pos()
      const key = this.item()
      if (typeof key !== 'string') throw new Error('it has a key that is not text')
      if (Object.hasOwn(map, key)) throw new Error(`it repeats the key ${JSON.stringify(key.slice(0, 70))}`)
      if (i > 0 && !this.sortsBefore(before, start)) this.isCanonical = false
      before = start
      const value = this.item()
      // An assignment to this one key would set the map's prototype.
      if (key === '__proto__')
        Object.defineProperty(map, key, { value, configurable: true, enumerable: true, writable: true })
      else map[key] = value
    }
    return map
  }

  /** Compares the encodings of two different keys. Each opens with its length, so they differ before either ends. */
  private sortsBefore(first: number, second: number): boolean {
    const { bytes } = this
    let offset = 0
    while (bytes[first + offset] === bytes[second + offset]) offset++
    return (bytes[first + offset] as number) < (bytes[second + offset] as number)
  }
}
