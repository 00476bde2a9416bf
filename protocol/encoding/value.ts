import { InputError } from '../errors.js'
import { LIMITS } from '../limits.js'
import { malformed } from './fields.js'

/** What an effect or a payload may hold: exactly what JSON can. */
export type Value = null | boolean | number | string | readonly Value[] | { readonly [key: string]: Value }

/** Refuses whatever the encoder would change silently, such as a lone surrogate, a Date or NaN. */
export function readValue(field: unknown, what: string, depth = 0): Value {
  if (depth > LIMITS.valueDepth) {
    throw new InputError('too-large', `${what} is nested more than ${LIMITS.valueDepth} levels deep`)
  }
  if (field === null || typeof field === 'boolean' || Number.isFinite(field)) return field as Value
  if (typeof field === 'string') {
    if (!field.isWellFormed()) throw malformed(what, 'free of lone surrogates')
  } else if (Array.isArray(field)) {
    for (const item of field) readValue(item, what, depth + 1)
  } else if (isPlainObject(field)) {
    for (const key of Object.keys(field)) {
      readValue(key, what, depth)
      readValue(field[key], what, depth + 1)
    }
  } else {
    const found = typeof field === 'object' ? `a ${field.constructor?.name}` : String(field)
    throw new InputError('malformed', `${what} may hold only JSON values, and it holds ${found}`)
  }
  return field as Value
}

export function isPlainObject(field: unknown): field is Record<string, unknown> {
  if (typeof field !== 'object' || field === null) return false
  const prototype = Object.getPrototypeOf(field)
  return prototype === null || prototype === Object.prototype
}
