import { RECORD_LIMITS } from '../../auditor-lite/record/limits.js'
import { LIMITS } from '../../protocol/limits.js'
import { packTableBytes } from '../../protocol/tlog/pack.js'
import { POLICY_LIMITS } from '../../protocol/tlog/policy.js'
import { MAX_LEAF_BYTES, parseTilePath, TILE_WIDTH } from '../../protocol/tlog/tiles.js'

export const SOURCE_LIMITS = {
  /** Of a pack in one answer. Eight payloads always fit, and so do all of a tile's bodies. */
  packBytes: packTableBytes(TILE_WIDTH) + RECORD_LIMITS.slotsInPiece * LIMITS.payloadBytes,
  /** For a checkpoint or a tile of hashes. */
  requestMs: 15_000,
  /** For entries and packs, which may be large. */
  transferMs: 120_000,
  /** How long one request waits out a server that answers 429 or 503. */
  patienceMs: 10_000,
  /** Tries of a request whose connection fails. */
  attempts: 2,
  /** Tries of a pack that is replaced while its ranges are read. */
  packAttempts: 3,
  /** Wanted slots with less than this between them come in one range request. */
  rangeGapBytes: 1_024,
  rangesInFlight: 4,
} as const

/** The most that is taken of a log's file in one answer. Only a pack can rightly hold more. */
export function maxBytesOf(path: string): number {
  const tile = parseTilePath(path)
  if (!tile) return path === 'checkpoint' ? LIMITS.noteBytes : POLICY_LIMITS.bytes
  const { level, width } = tile
  if (typeof level === 'number') return width * 32
  if (level === 'entries') return width * (2 + MAX_LEAF_BYTES)
  return Math.min(SOURCE_LIMITS.packBytes, packTableBytes(width) + width * maxSlotBytes(level))
}

export function maxSlotBytes(part: 'bodies' | 'payloads'): number {
  return part === 'bodies' ? LIMITS.messageBytes : LIMITS.payloadBytes
}
