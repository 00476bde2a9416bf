// Readers for the fields of a decoded CBOR array. Each returns the field typed, or names what is wrong with it.
import { InputError } from '../errors.js'
import { type Hex, toHex } from './bytes.js'

export function malformed(what: string, expected: string): InputError {
  return new InputError('malformed', `${what} must be ${expected}`)
}

export function readTuple(field: unknown, what: string, length: number): unknown[] {
  if (!Array.isArray(field) || field.length !== length) throw malformed(what, `an array of ${length} fields`)
  return field
}

export function readList(field: unknown, what: string, max: number): unknown[] {
  if (!Array.isArray(field)) throw malformed(what, 'a list')
  if (field.length > max) throw new InputError('too-large', `${what} number ${field.length}; the limit is ${max}`)
  return field
}

export function readInteger(field: unknown, what: string, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  if (typeof field !== 'number' || !Number.isInteger(field) || field < min || field > max) {
    throw malformed(what, `a whole number from ${min} to ${max}`)
  }
  return field
}

export function readBytes(field: unknown, what: string, length?: number): Uint8Array {
  if (!(field instanceof Uint8Array) || (length !== undefined && field.length !== length)) {
    throw malformed(what, length === undefined ? 'a byte string' : `${length} bytes`)
  }
  return field
}

export function readHash(field: unknown, what: string): Hex {
  return toHex(readBytes(field, what, 32))
}

export function readText(field: unknown, what: string): string {
  if (typeof field !== 'string') throw malformed(what, 'text')
  return field
}

/** A word stored as its position in `words`. */
export function readWord<Word extends string>(field: unknown, what: string, words: readonly Word[]): Word {
  const word = typeof field === 'number' ? words[field] : undefined
  if (word === undefined) throw malformed(what, `one of ${words.join(', ')}`)
  return word
}

export function distinct<T>(items: T[], what: string): T[] {
  if (items.length > 1 && new Set(items).size !== items.length) throw malformed(what, 'free of repeats')
  return items
}
