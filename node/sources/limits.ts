import { LIMITS } from '../../protocol/limits.js'
import { packTableBytes } from '../../protocol/tlog/pack.js'
import { POLICY_LIMITS } from '../../protocol/tlog/policy.js'
import { MAX_LEAF_BYTES, parseTilePath } from '../../protocol/tlog/tiles.js'

export const SOURCE_LIMITS = {
  /** For a checkpoint or a tile of hashes. */
  requestMs: 15_000,
  /** For entries and packs, which may be large. */
  transferMs: 120_000,
  /** How long one request waits out a server that answers 429 or 503. */
  patienceMs: 10_000,
  /** Tries of a request whose connection fails. */
  attempts: 2,
  /** Wanted slots with less than this between them come in one range request. */
  rangeGapBytes: 1_024,
  rangesInFlight: 4,
} as const

/** The most that a file of a log can hold. */
export function maxBytesOf(path: string): number {
  const tile = parseTilePath(path)
  if (!tile) return path === 'checkpoint' ? LIMITS.noteBytes : POLICY_LIMITS.bytes
  const { level, width } = tile
  if (typeof level === 'number') return width * 32
  if (level === 'entries') return width * (2 + MAX_LEAF_BYTES)
  return packTableBytes(width) + width * maxSlotBytes(level)
}

export function maxSlotBytes(part: 'bodies' | 'payloads'): number {
  return part === 'bodies' ? LIMITS.messageBytes : LIMITS.payloadBytes
}
