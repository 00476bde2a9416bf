// Law 5: only the principal's own stream proves what it did not send. The proof is a stretch with no gap and
// nothing missing, from before its acknowledgement to a message past the deadline.
import type { SealedEntry } from '../../record/sealed-record.js'
import { formatTime } from '../standard/fields.js'
import type { Conduct } from './conduct.js'
import { doubted, forGap, forMissing, type Result } from './ruling.js'

export interface Span {
  readonly acknowledgement: SealedEntry
  /** A response counts from this time, even if the acknowledgement came after it. */
  readonly from: number
  readonly deadline: number
  /** Where an event sets the deadline: that event, and the principal's own message that shows that it knew. */
  readonly event?: SealedEntry
  readonly end?: SealedEntry
}

interface Stretch {
  readonly before: SealedEntry | undefined
  readonly during: readonly SealedEntry[]
  readonly after: SealedEntry | undefined
}

/** The principal's own messages that could be the response. */
export function sentDuring(span: Span, conduct: Conduct): SealedEntry[] {
  return conduct.streams.flatMap((stream) => stretchOf(stream, span).during.filter((entry) => conduct.isOwn(entry)))
}

/** The messages that show `sentDuring` to be all that it sent, or why none do. */
export function proveSilence(span: Span, conduct: Conduct): SealedEntry[] | Result {
  const proof: SealedEntry[] = []
  for (const stream of conduct.streams) {
    const stretch = stretchOf(stream, span)
    const { during, after } = stretch
    if (!after) {
      const last = stream.at(-1) as SealedEntry
      const reason = `nothing by ${last.author} is sealed past the deadline, ${formatTime(span.deadline)}`
      return doubted('silent', reason, [last])
    }
    const gap = gapIn(stretch)
    if (gap) return gap
    proof.push(...during.filter((entry) => conduct.isOwn(entry)), after)
  }
  const missing = conduct.missingAmong(proof)
  return missing.length > 0 ? forMissing(missing) : proof
}

/** The first place where a message that was never sealed could belong to `sentDuring`. */
export function gapDuring(span: Span, conduct: Conduct): Result | undefined {
  return conduct.streams.map((stream) => gapIn(stretchOf(stream, span))).find((gap) => gap !== undefined)
}

function gapIn({ before, during, after }: Stretch): Result | undefined {
  let last = before
  for (const entry of during.concat(after ?? [])) {
    if (entry.seq !== (last?.seq ?? 0) + 1) return forGap(last ? [last, entry] : [entry])
    last = entry
  }
  return undefined
}

// Law 6: the stretch ends at the first message past the deadline. Whatever is signed later has a later place, and
// is not looked at, whichever time it claims.
function stretchOf(stream: readonly SealedEntry[], { acknowledgement, from, deadline, end }: Span): Stretch {
  const acknowledged = stream.indexOf(acknowledgement)
  const found = acknowledged >= 0 ? acknowledged : stream.findIndex(({ time }) => time >= from)
  const anchor = found >= 0 ? found : stream.length
  let start = anchor
  while ((stream[start - 1]?.time ?? -1) >= from) start--
  let stop = anchor
  while (stop < stream.length && stream[stop] !== end && (stream[stop] as SealedEntry).time <= deadline) stop++
  return { before: stream[start - 1], during: stream.slice(start, stop), after: stream[stop] }
}
