// What a principal knew when it sent a message, within the look-back, and what it may have known beyond that.
import type { SealedEntry } from '../../record/sealed-record.js'
import type { Expression } from '../expression/expression.js'
import { VERDICT_LIMITS } from '../limits.js'
import { isNamedBy } from '../standard/duty.js'
import type { Standard } from '../standard/standard.js'
import type { Conduct, Reception, Sent } from './conduct.js'
import { countBelow, joined, Memory, type Recollection, type Stretch } from './memory.js'
import { doubted, forGap, isLate, type Result } from './ruling.js'

export function isContent({ kind }: SealedEntry): boolean {
  return kind === 'command' || kind === 'report'
}

/** What was sent to a principal and is not in a message's frontier. */
export interface Beyond {
  /** Never acknowledged, or only after the message although it was already sealed. */
  readonly ignored: readonly SealedEntry[]
  /** Acknowledged after the message, which it may have crossed in transit. */
  readonly crossing: Recollection
}

export class Recall {
  readonly received: Memory
  readonly sent: Memory
  readonly unacknowledged: readonly SealedEntry[]
  private readonly positions: ReadonlyMap<SealedEntry, number>
  /** For each position of `received`, the earliest time that a message from there on claims. */
  private readonly earliestFrom: readonly number[]
  /** By claimed time: what has no acknowledgement, or one dated so far back that it can fall out of a look-back. */
  private readonly unheard: readonly Sent[]
  private readonly unheardTimes: readonly number[]
  private readonly latePositions: readonly number[]
  private readonly lookBack: number
  private readonly lateness: number

  /** @param from whose messages count */
  constructor(
    private readonly conduct: Conduct,
    private readonly from: readonly string[],
    { lookBack, lateness }: Standard,
  ) {
    const heard = conduct.received.filter(({ input }) => this.counts(input))
    const sent = conduct.sequence.filter(isContent)
    const backdated = heard.filter(({ input, by }) => input.time - by.time > lateness)
    this.lookBack = lookBack
    this.lateness = lateness
    this.received = new Memory(conduct, heard)
    this.sent = new Memory(
      conduct,
      sent.map((own) => ({ input: own, by: own })),
    )
    this.unacknowledged = conduct.unacknowledged.filter((entry) => this.counts(entry))
    this.positions = new Map(heard.map(({ input }, position) => [input, position]))
    this.earliestFrom = leastFromEach(heard.map(({ input }) => input.time))
    this.unheard = [...this.unacknowledged.map((input) => ({ input })), ...backdated].sort(
      (a, b) => a.input.time - b.input.time,
    )
    this.unheardTimes = this.unheard.map(({ input }) => input.time)
    this.latePositions = sent.flatMap((entry, position) => (isLate(entry, lateness) ? [position] : []))
  }

  /** Whether another principal's message is one that the duty takes notice of. */
  counts(entry: SealedEntry): boolean {
    return isContent(entry) && isNamedBy(this.from, this.conduct.senderOf(entry))
  }

  inputsOf(message: SealedEntry): Recollection {
    return this.cited(this.conduct.inputsOf(message), message)
  }

  /** Law 12: all that the principal had acknowledged, whether or not this message cites it. */
  frontierOf(message: SealedEntry): Recollection {
    const stretch = this.frontierStretch(message)
    const isOutside = (input: SealedEntry): boolean => {
      const position = this.positions.get(input) ?? -1
      return position < stretch.start || position >= stretch.end
    }
    const older = this.conduct
      .inputsOf(message)
      .filter((input) => this.counts(input) && !this.conduct.isOwn(input) && isOutside(input))
    const known = this.received.recall(stretch)
    return older.length > 0 ? joined(this.cited(older, message), known) : known
  }

  earlierThan(message: SealedEntry): Recollection {
    return this.sent.recall(this.earlierStretch(message))
  }

  /** The first of its earlier messages that was sealed late, and so may have been written after the event. */
  lateBefore(message: SealedEntry): SealedEntry | undefined {
    const { start, end } = this.earlierStretch(message)
    const position = this.latePositions[countBelow(this.latePositions, start)] ?? end
    return position < end ? this.sent.receptions[position]?.input : undefined
  }

  /** What claims a time between these, and has no acknowledgement from the first of them on. */
  unheardBetween(since: number, until: number, most = Infinity): SealedEntry[] {
    const found: SealedEntry[] = []
    const end = countBelow(this.unheardTimes, until + 1)
    for (let i = countBelow(this.unheardTimes, since); i < end && found.length < most; i++) {
      const { input, by } = this.unheard[i] as Sent
      if (!by || by.time < since) found.push(input)
    }
    return found
  }

  beyondFrontierOf(message: SealedEntry): Beyond {
    const { conduct } = this
    const { listedMessages } = VERDICT_LIMITS
    // Its claimed time is its author's choice. Only the seal shows by when it was signed.
    const [since, until] = [message.time - this.lookBack, Math.max(message.time, message.sealedAt)]
    const ignored = this.unheardBetween(since, until, listedMessages)
    const crossing: Reception[] = []
    const end = countBelow(this.earliestFrom, until + 1)
    for (let i = this.frontierStretch(message).end; i < end && ignored.length < listedMessages; i++) {
      const reception = this.received.receptions[i] as Reception
      const { time, sealedAt, to } = reception.input
      if (time < since || time > until || !to.includes(conduct.principal)) continue
      if (sealedAt < message.time) ignored.push(reception.input)
      else crossing.push(reception)
    }
    return { ignored, crossing: new Memory(conduct, crossing).recall() }
  }

  /** Why what this message cites is not known whole, if it is not. */
  holeInInputs(message: SealedEntry): Result | undefined {
    if (this.conduct.showsInputsOf(message)) return undefined
    return doubted('gap', 'the message cites what lies before the window that the audit read', [message])
  }

  /** Why the principal's history up to this message is not known whole, if it is not. */
  holeBefore(message: SealedEntry): Result | undefined {
    const since = message.time - this.lookBack
    const gap = gapBefore(message, this.conduct.gapsBetween(since, message.time))
    if (gap) return gap
    if (this.isDatedAhead(message)) {
      return doubted('early', 'the message is dated ahead, so the look-back has no sure start', [message])
    }
    if (since >= this.conduct.dossier.surroundedFrom) return undefined
    return doubted('gap', 'what led up to the message lies before the widest window that an audit reads', [message])
  }

  /** Nobody is convicted on a history whose beginning is not seen: what came just before may never have been sealed. */
  skipBefore(message: SealedEntry): Result | undefined {
    return gapBefore(message, this.conduct.skipsBetween(message.time - this.lookBack, message.time))
  }

  /** Why the lists that an expression reads may hold more than the look-back, if they may. */
  staleBefore(message: SealedEntry, reads: Expression['reads']): Result | undefined {
    const since = message.time - this.lookBack
    const stale =
      (reads.has('frontier') && this.received.staleIn(this.frontierStretch(message), since)) ||
      (reads.has('earlier') && this.sent.staleIn(this.earlierStretch(message), since))
    if (!stale) return undefined
    return doubted('early', 'its stream was dated ahead and then went back, so the look-back has no sure start', [
      stale,
    ])
  }

  /** Its look-back would then leave out what its author knew. A cause that was held back still precedes the outcome. */
  private isDatedAhead({ index, time, sealedAt }: SealedEntry): boolean {
    const { past, outcome } = this.conduct.dossier
    return time - Math.min(sealedAt, past.has(index) ? outcome.time : Infinity) > this.lateness
  }

  private cited(inputs: readonly SealedEntry[], by: SealedEntry): Recollection {
    const receptions = inputs.map((input) => ({ input, by }))
    return new Memory(this.conduct, receptions).recall()
  }

  private frontierStretch(message: SealedEntry): Stretch {
    return this.received.stretch(message.time - this.lookBack, this.conduct.placeOf(message))
  }

  private earlierStretch(message: SealedEntry): Stretch {
    return this.sent.stretch(message.time - this.lookBack, this.conduct.placeOf(message) - 1)
  }
}

function leastFromEach(numbers: readonly number[]): number[] {
  const least = [...numbers]
  for (let i = least.length - 2; i >= 0; i--) least[i] = Math.min(least[i] as number, least[i + 1] as number)
  return least
}

function gapBefore(message: SealedEntry, gaps: readonly SealedEntry[][]): Result | undefined {
  const isBefore = ({ author, seq }: SealedEntry): boolean => author !== message.author || seq <= message.seq
  const gap = gaps.find((ends) => ends.every(isBefore))
  return gap && forGap(gap)
}
