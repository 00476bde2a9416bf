// Reads CBOR (RFC 8949) and checks on the way that it is the one encoding. cborg can do that only by decoding,
// encoding again and comparing, at several times the cost; the tests hold this reader equal to that.
import { fromUtf8 } from './bytes.js'
import {
  ARRAY,
  BYTES,
  FALSE,
  FLOAT16,
  FLOAT32,
  FLOAT64,
  FOLLOWS,
  LEAST,
  MAP,
  NEGATIVE,
  NULL,
  TAG,
  TEXT,
  TRUE,
  UNSIGNED,
} from './cbor-head.js'
import { shortText } from './short-text.js'
import { copyOf } from './slab.js'

const float = new DataView(new ArrayBuffer(8))

/** Throws on what is not allowed at all, and notes in `isCanonical` a good value that is written another way. */
export class CborReader {
  isCanonical = true
  private at = 0

  constructor(
    private readonly bytes: Uint8Array,
    private itemsLeft: number,
  ) {}

  whole(): unknown {
    const value = this.item()
    if (this.at < this.bytes.length) throw new Error('there are bytes after its end')
    return value
  }

  private item(): unknown {
    const head = this.bytes[this.skip(1)] as number
    const type = head >> 5
    if (type > TAG) return this.simple(head)
    const argument = this.argument(head & 31)
    if (type === UNSIGNED) return argument
    if (type === BYTES) return copyOf(this.bytes, this.skip(argument), this.at)
    if (type === TEXT) return this.text(this.skip(argument))
    if (type === ARRAY) return this.array(this.claim(argument))
    if (type === MAP) return this.map(this.claim(argument))
    if (type === NEGATIVE) return safe(-1 - argument)
    throw new Error(`it has a tag (${argument})`)
  }

  private claim(items: number): number {
    this.itemsLeft -= items
    if (this.itemsLeft < 0) throw new Error('it has too many items')
    return items
  }

  /** Gives the place where the skipped bytes begin. */
  private skip(count: number): number {
    if (count > this.bytes.length - this.at) throw new Error('it is cut short')
    this.at += count
    return this.at - count
  }

  private argument(short: number): number {
    if (short < FOLLOWS) return short
    const least = LEAST[short - FOLLOWS]
    if (least === undefined) throw new Error('it has an indefinite length, or a reserved one')
    let value = 0
    for (let at = this.skip(1 << (short - FOLLOWS)); at < this.at; at++)
      value = value * 256 + (this.bytes[at] as number)
    if (value < least) throw new Error('it has a number in more bytes than that needs')
    return safe(value)
  }

  private simple(head: number): boolean | number | null {
    if (head === NULL) return null
    if (head === TRUE || head === FALSE) return head === TRUE
    if (head === FLOAT16 || head === FLOAT32) {
      this.skip(head === FLOAT16 ? 2 : 4)
      this.isCanonical = false
      return null
    }
    if (head !== FLOAT64) throw new Error('it has a simple value other than true, false and null')
    const start = this.skip(8)
    for (let i = 0; i < 8; i++) float.setUint8(i, this.bytes[start + i] as number)
    const value = float.getFloat64(0)
    if (!Number.isFinite(value)) throw new Error('it has a number that is not finite')
    if (Number.isSafeInteger(value)) this.isCanonical = false
    return value
  }

  private text(start: number): string {
    return shortText(this.bytes, start, this.at) ?? fromUtf8(this.bytes.subarray(start, this.at), 'a text in it')
  }

  private array(length: number): unknown[] {
    // A short array is made at its size, since one that grows takes room for seventeen. A long length is only a claim.
    const items = length < FOLLOWS ? new Array<unknown>(length) : []
    for (let i = 0; i < length; i++) items[i] = this.item()
    return items
  }

  private map(size: number): Record<string, unknown> {
    const map: Record<string, unknown> = {}
    for (let i = 0, before = 0; i < size; i++) {
      const start = this.at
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

function safe(integer: number): number {
  if (!Number.isSafeInteger(integer)) throw new Error('it has a whole number of more than 53 bits')
  return integer
}
