import type { Hex } from '../protocol/encoding/bytes.js'
import { AuditaError } from '../protocol/errors.js'
import type { Refused } from './answers.js'

/** The causes that may pass with time. */
const PASSING = new Set(['quota', 'overloaded', 'unavailable', 'unknown-author', 'unknown-citation', 'future-time'])

/** The causes that a later registry may lift, and so are not final at a keeper that is behind. */
const BY_REGISTRY = new Set(['bad-signature', 'refused-motion'])

/** Anything but a refusal is a fault of the keeper's own, and is thrown on. */
export function refusalOf(id: Hex | null, error: unknown, isBehind = false): Refused {
  if (!(error instanceof AuditaError)) throw error
  const { code, message } = error
  return { id, status: 'refused', code, message, retry: PASSING.has(code) || (isBehind && BY_REGISTRY.has(code)) }
}
