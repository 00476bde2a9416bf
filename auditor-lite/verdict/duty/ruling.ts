// What comes of asking one duty of one occasion: a message, or a trigger.
import { compareText } from '../../../protocol/encoding/bytes.js'
import type { SealedEntry } from '../../record/sealed-record.js'
import type { Omission } from '../../replay/attribution.js'
import { formatDuration } from '../standard/fields.js'

export interface Doubt {
  readonly cause: 'missing' | 'gap' | 'silent' | 'late' | 'early' | 'unacknowledged' | 'error' | 'unbound'
  readonly reason: string
  readonly entries: readonly SealedEntry[]
}

interface Occasion {
  /** The message that is judged, or the absence that a trigger may leave; null for a stream as a whole. */
  readonly id: string | null
  /** The principal's own message that gave rise to the occasion, where there is one. */
  readonly entry?: SealedEntry
  /** Where the duty was, or may have been, left undone. */
  readonly omission?: Omission
}

export type Result =
  | { readonly status: 'met'; readonly witnesses: readonly SealedEntry[] }
  | {
      readonly status: 'breached'
      readonly witnesses: readonly SealedEntry[]
      readonly time: number
      readonly reason: string
    }
  | { readonly status: 'not-evaluable'; readonly doubt: Doubt }

export type Ruling = Occasion & Result

/** The ids of the messages and absences with this status. */
export function idsWithStatus(rulings: readonly Ruling[], status: Ruling['status']): string[] {
  return rulings.flatMap((ruling) => (ruling.status === status && ruling.id !== null ? [ruling.id] : []))
}

export function doubted(cause: Doubt['cause'], reason: string, entries: readonly SealedEntry[]): Result {
  return { status: 'not-evaluable', doubt: { cause, reason, entries } }
}

/** It gives no copy's reason for the loss, so that the finding is the same whichever copies were asked. */
export function forMissing(entries: readonly SealedEntry[]): Result {
  return doubted('missing', `evidence signed by ${authorsOf(entries).join(', ')} is missing`, entries)
}

export function forGap(ends: readonly SealedEntry[]): Result {
  const next = ends.at(-1) as SealedEntry
  return doubted('gap', `the stream of ${next.author} has a gap before its message ${next.seq}`, ends)
}

export function forError(field: string, error: string, entry: SealedEntry): Result {
  return doubted('error', `the duty's \`${field}\` gave no answer: ${error}`, [entry])
}

export function forLate(entry: SealedEntry): Result {
  const delay = formatDuration(entry.sealedAt - entry.time)
  return doubted('late', `the message that would meet it was sealed ${delay} after its claimed time`, [entry])
}

export function isLate({ time, sealedAt }: SealedEntry, lateness: number): boolean {
  return sealedAt - time > lateness
}

export function authorsOf(entries: readonly SealedEntry[]): string[] {
  return sortedOnce(entries.map(({ author }) => author))
}

export function sortedOnce<T extends string>(texts: Iterable<T>): T[] {
  return [...new Set(texts)].sort(compareText)
}
