// What a principal knew when it sent a message: its frontier and its own earlier messages, within the look-back.
// A duty asks this once for each message, so each fact is looked up once and then only compared.
import type { SealedEntry } from '../record/sealed-record.js'
import type { Conduct } from './conduct.js'
import { isNamedBy } from './duty.js'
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
  readonly unacknowledged: readonly SealedEntry[]

  /** @param from whose messages count */
  constructor(
    private readonly conduct: Conduct,
    private readonly from: readonly string[],
    private readonly lookBack: number,
  ) {
    const heard = conduct.received.filter(({ input }) => this.counts(input))
    this.received = heard.map(({ input, by }) => new Fact(conduct, input, by))
    this.sent = conduct.sequence.filter(isContent).map((entry) => new Fact(conduct, entry, entry))
    this.unacknowledged = conduct.unacknowledged.filter((entry) => this.counts(entry))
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
    return [...this.unacknowledged, ...putOff].filter(({ time }) => time >= since && time <= message.time)
  }

  /** Why the principal's history up to this message is not known whole, if it is not. */
  holeBefore(message: SealedEntry): Result | undefined {
    const since = message.time - this.lookBack
    const isBefore = ({ author, seq }: SealedEntry): boolean => author !== message.author || seq <= message.seq
    const gap = this.conduct.gapsBetween(since, message.time).find((ends) => ends.every(isBefore))
    if (gap) return forGap(gap)
    if (since >= this.conduct.dossier.surroundedFrom) return undefined
    return doubted('gap', 'what led up to the message lies before the widest window that an audit reads', [message])
  }
}
