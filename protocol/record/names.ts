import { malformed } from '../encoding/fields.js'
import { LIMITS } from '../limits.js'

export const KEEPER_NAME = /^[a-z0-9][a-z0-9._-]{0,31}$/
export const KEEPER_NAME_RULE = 'up to 32 of a-z, 0-9, dot, dash and underscore, such as vendor-a'

/** A principal, a bridge or a reader, under the name of the keeper that enrolled it. */
export const MEMBER_NAME = /^[a-z0-9][a-z0-9._-]{0,31}\/[A-Za-z0-9][A-Za-z0-9._-]{0,63}$/
export const MEMBER_NAME_RULE = "a keeper's name, a slash and up to 64 letters or digits, such as vendor-a/agv-2"

/** The keeper that answers for a name: `vendor-a` for `vendor-a/agv-2`. */
export function stakeholderOf(name: string): string {
  return name.split('/', 1)[0] as string
}

export function readKeeperName(field: unknown, what: string): string {
  if (typeof field !== 'string' || !KEEPER_NAME.test(field)) throw malformed(what, KEEPER_NAME_RULE)
  return field
}

export function readMemberName(field: unknown, what: string): string {
  if (typeof field !== 'string' || !MEMBER_NAME.test(field)) throw malformed(what, MEMBER_NAME_RULE)
  return field
}

/** A name that the registry does not issue: a recipient, an actuator, a model, or whom a bridge speaks for. */
export function isLabel(field: unknown): field is string {
  if (typeof field !== 'string' || field.length === 0 || field.length > LIMITS.labelCharacters) return false
  return field.isWellFormed() && !/\p{Cc}/u.test(field)
}

export const LABEL_RULE = `1 to ${LIMITS.labelCharacters} characters, none of them a control character`

export function readLabel(field: unknown, what: string): string {
  if (!isLabel(field)) throw malformed(what, LABEL_RULE)
  return field
}
