// What a principal knew when it sent a message: its frontier and its own earlier messages, within the look-back.
// A duty asks this once for each message, so each fact is looked up once and then only compared.
import type { SealedEntry } from '../../record/sealed-record.js'
import { isNamedBy } from '../standard/duty.js'
import type { Standard } from '../standard/standard.js'
import type { Conduct } from './conduct.js'
import { doubted, forGap, type Result } from './ruling.js'

/** A message that a duty may read. */
export class Fact {
  readonly place: number
  private read: { view: unknown; missing: readonly SealedEntry[] } | undefined

  /** @param by the principal's own message that shows that it knew this one */
  constructor(
    private readonly conduct: Conduct,
    readonly entry: SealedEntry,
    readonly by: SealedEntry,
  ) {
    this.place = conduct.placeOf(by)
  }

  get content(): { view: unknown; missing: readonly SealedEntry[] } {
    const { conduct, entry, by } = this
    this.read ??= { view: conduct.view(entry), missing: conduct.missingAmong([entry, by]) }
    return this.read
  }
}

export function viewsOf(facts: readonly Fact[]): unknown[] {
  return facts.map(({ content }) => content.view)
}

export function missingIn(facts: readonly Fact[]): SealedEntry[] {
  return facts.filter(({ content }) => content.missing.length > 0).flatMap(({ content }) => content.missing)
}

export function isContent({ kind }: SealedEntry): boolean {
  return kind === 'command' || kind === 'report'
}

export class Recall {
  private readonly received: readonly Fact[]
  private readonly sent: readonly Fact[]
  private readonly lookBack: number
  readonly unacknowledged: readonly SealedEntry[]
  /** Acknowledged for a time long before they were sent, which can put them out of a look-back. */
  private readonly backdated: readonly Fact[]

  /** @param from whose messages count */
  constructor(
    private readonly conduct: Conduct,
    private readonly from: readonly string[],
    { lookBack, lateness }: Standard,
  ) {
    this.lookBack = lookBack
    const heard = conduct.received.filter(({ input }) => this.counts(input))
    this.received = heard.map(({ input, by }) => new Fact(conduct, input, by))
    this.sent = conduct.sequence.filter(isContent).map((entry) => new Fact(conduct, entry, entry))
    // A standard that names a sender with no key of its own has chosen to hear it through a bridge.
    const named = from.filter((pattern) => pattern !== '*')
    const attested = conduct.unacknowledgedHearsay.filter((entry) => isNamedBy(named, conduct.senderOf(entry)))
    this.unacknowledged = [...conduct.unacknowledged, ...attested].filter((entry) => this.counts(entry))
    this.backdated = this.received.filter(({ entry, by }) => entry.time - by.time > lateness)
  }

  /** What was sent from this time on, and has no acknowledgement from this time on. */
  unheardSince(since: number): SealedEntry[] {
    const hidden = this.backdated.filter(({ by }) => by.time < since).map(({ entry }) => entry)
    return [...this.unacknowledged, ...hidden].filter(({ time }) => time >= since)
  }

  /** Whether another principal's message is one that the duty takes notice of. */
  counts(entry: SealedEntry): boolean {
    return isContent(entry) && isNamedBy(this.from, this.conduct.senderOf(entry))
  }

  inputsOf(message: SealedEntry): Fact[] {
    return this.conduct.inputsOf(message).map((input) => new Fact(this.conduct, input, message))
  }

  /** Law 12: all that the principal had acknowledged, whether or not this message cites it. */
  frontierOf(message: SealedEntry): Fact[] {
    const [place, since] = [this.conduct.placeOf(message), message.time - this.lookBack]
    const known = this.received.filter((fact) => fact.place <= place && fact.by.time >= since)
    const isOlder = ({ entry }: Fact): boolean =>
      this.counts(entry) && !this.conduct.isOwn(entry) && known.findLast((fact) => fact.entry === entry) === undefined
    return [...this.inputsOf(message).filter(isOlder), ...known]
  }

  earlierThan(message: SealedEntry): Fact[] {
    const [place, since] = [this.conduct.placeOf(message), message.time - this.lookBack]
    return this.sent.filter((fact) => fact.place < place && fact.by.time >= since)
  }

  /** What it never acknowledged, and what it left until after this message although it was already sealed. */
  unheardBy(message: SealedEntry): SealedEntry[] {
    const { principal } = this.conduct
    const [place, since] = [this.conduct.placeOf(message), message.time - this.lookBack]
    const putOff = this.received
      .filter((fact) => fact.place > place && fact.entry.sealedAt < message.time && fact.entry.to.includes(principal))
      .map(({ entry }) => entry)
    // Its claimed time is its author's choice. Only the seal shows by when it was signed.
    const until = Math.max(message.time, message.sealedAt)
    return [...this.unheardSince(since), ...putOff].filter(({ time }) => time >= since && time <= until)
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
    if (since >= this.conduct.dossier.surroundedFrom) return undefined
    return doubted('gap', 'what led up to the message lies before the widest window that an audit reads', [message])
  }

  /** Nobody is convicted on a history whose beginning is not seen: what came just before may never have been sealed. */
  skipBefore(message: SealedEntry): Result | undefined {
    return gapBefore(message, this.conduct.skipsBetween(message.time - this.lookBack, message.time))
  }
}

function gapBefore(message: SealedEntry, gaps: readonly SealedEntry[][]): Result | undefined {
  const isBefore = ({ author, seq }: SealedEntry): boolean => author !== message.author || seq <= message.seq
  const gap = gaps.find((ends) => ends.every(isBefore))
  return gap && forGap(gap)
}
