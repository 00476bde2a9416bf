// All that a duty may see of one principal: its own messages, and what it cited or acknowledged. Duties reach the
// record only through this, which is what keeps hearsay out of a breach.
import { compareText } from '../../../protocol/encoding/bytes.js'
import { principalOf } from '../../record/evidence/custody.js'
import type { Dossier } from '../../record/evidence/evidence.js'
import type { CertifiedItem, SealedEntry } from '../../record/sealed-record.js'
import { messageView } from '../expression/scope.js'

/** Another principal's message, and the first of the principal's own that cites or acknowledges it. */
export interface Reception {
  readonly input: SealedEntry
  readonly by: SealedEntry
}

/** A message to the principal, which it may never have acknowledged. */
export type Sent = Pick<Reception, 'input'> & Partial<Reception>

/** Entries arranged once for all principals. */
export class Streams {
  private readonly authored = new Map<string, SealedEntry[]>()
  private readonly conducted = new Map<string, SealedEntry[]>()
  private readonly addressed = new Map<string, SealedEntry[]>()

  constructor(
    readonly dossier: Dossier,
    readonly entries: ReadonlyMap<number, SealedEntry>,
    /** Collects the entries whose bodies were needed, and have not been fetched. */
    readonly wanted: Set<SealedEntry>,
  ) {
    const add = (map: Map<string, SealedEntry[]>, name: string, entry: SealedEntry): unknown =>
      map.get(name)?.push(entry) ?? map.set(name, [entry])
    const openings = openingsOf(entries, dossier)
    for (const entry of [...entries.values()].sort((a, b) => a.seq - b.seq || a.index - b.index)) {
      // Where an author signed twice at one place, the first sealed is the stream's. Before the place at which a
      // stream comes into sight, that one is not seen, so nothing that is sealed there later can be taken for it.
      const { seq, index } = openings.get(entry.author) ?? entry
      const mayBeSecond = entry.seq < seq && entry.index > index
      if (!mayBeSecond && this.authored.get(entry.author)?.at(-1)?.seq !== entry.seq) {
        add(this.authored, entry.author, entry)
      }
      add(this.conducted, principalOf(entry, dossier.registry), entry)
      for (const name of entry.to) add(this.addressed, name, entry)
    }
  }

  get principals(): string[] {
    return [...this.conducted.keys()]
  }

  conductOf(principal: string): Conduct {
    const own = this.conducted.get(principal) ?? []
    const authors = [...new Set(own.map(({ author }) => author))].sort(compareText)
    const streams = authors.map((author) => this.authored.get(author) ?? [])
    // One stream has an order of its own. Between two, such as its own and its bridge's, there is only the clock.
    const ordered = authors.length > 1 ? own.toSorted((a, b) => a.time - b.time || a.index - b.index) : own
    return new Conduct(principal, this, ordered, streams, this.addressed.get(principal) ?? [])
  }
}

export class Conduct {
  readonly dossier: Dossier
  /** `own`, without a second message at any place. */
  readonly sequence: readonly SealedEntry[]
  /** Its frontier, in the order received. */
  readonly received: readonly Reception[]
  /** What was sealed as sent to it, and that it never cited or acknowledged. */
  readonly unacknowledged: readonly SealedEntry[]
  private readonly places: ReadonlyMap<SealedEntry, number>
  private gaps: readonly Gap[] | undefined

  constructor(
    readonly principal: string,
    private readonly all: Streams,
    readonly own: readonly SealedEntry[],
    /** The stream of each author that signs for it. A bridge's holds other principals' messages too. */
    readonly streams: readonly (readonly SealedEntry[])[],
    addressed: readonly SealedEntry[],
  ) {
    this.dossier = all.dossier
    this.places = new Map(own.map((entry, place) => [entry, place]))
    const inStream = new Set(streams.flat())
    this.sequence = own.filter((entry) => inStream.has(entry))
    const received = new Map<number, Reception>()
    for (const by of this.sequence) {
      for (const input of this.inputsOf(by)) {
        if (!received.has(input.index) && !this.isOwn(input)) received.set(input.index, { input, by })
      }
    }
    this.received = [...received.values()]
    this.unacknowledged = addressed
      .filter((entry) => entry.kind !== 'receipt' && !received.has(entry.index) && !this.isOwn(entry))
      .sort((a, b) => a.index - b.index)
  }

  isOwn(entry: SealedEntry): boolean {
    return this.places.has(entry)
  }

  /** Where one of its own messages stands among them. */
  placeOf(entry: SealedEntry): number {
    return this.places.get(entry) ?? -1
  }

  /** The latest time that its author had claimed by this message. A second one at a place follows all sealed before. */
  signedNoSoonerThan(entry: SealedEntry): number {
    const stream = this.streams.find(([first]) => first?.author === entry.author) ?? []
    const place = stream.indexOf(entry)
    const before = place >= 0 ? stream.slice(0, place) : stream.filter(({ index }) => index < entry.index)
    return before.reduce((latest, { time }) => Math.max(latest, time), entry.time)
  }

  senderOf(entry: SealedEntry): string {
    return principalOf(entry, this.dossier.registry)
  }

  /** What a message cites, but for a mandate. */
  inputsOf({ cites }: SealedEntry): SealedEntry[] {
    return cites.flatMap((index) => this.all.entries.get(index) ?? [])
  }

  /** False for a message at the edge of what was read, whose `inputsOf` would then lack some. */
  showsInputsOf({ cites }: SealedEntry): boolean {
    const { changes } = this.dossier.registry
    return cites.every((cited) => this.all.entries.has(cited) || changes.some(({ index }) => index === cited))
  }

  /** Whether a message belongs to the incident. Neither a false time nor a slow keeper takes one out of it. */
  isInIncident({ index, time, sealedAt }: SealedEntry): boolean {
    const { past, from, outcome } = this.dossier
    return past.has(index) || (Math.max(time, sealedAt) >= from && Math.min(time, sealedAt) <= outcome.time)
  }

  /** Undefined if the message is missing. */
  item(entry: SealedEntry): CertifiedItem | undefined {
    const item = this.dossier.items.get(entry.index)
    if (!item) this.all.wanted.add(entry)
    return item?.state === 'certified' ? item : undefined
  }

  missingAmong(entries: readonly SealedEntry[]): SealedEntry[] {
    return [...new Set(entries)].filter((entry) => !this.item(entry))
  }

  /** The message as an expression sees it; undefined if it is missing. */
  view(entry: SealedEntry): unknown {
    const item = this.item(entry)
    return item && messageView(item, this.senderOf(entry))
  }

  /** The places where a stream skips numbers, and what it skips could claim a time between these. */
  gapsBetween(from: number, to: number): SealedEntry[][] {
    return this.skips(from, to)
      .filter(({ isSure }) => isSure)
      .map(endsOf)
  }

  /** The gaps, and the skips whose messages may as well have been sealed before the surroundings begin. */
  skipsBetween(from: number, to: number): SealedEntry[][] {
    return this.skips(from, to).map(endsOf)
  }

  private skips(from: number, to: number): Gap[] {
    this.gaps ??= this.streams.flatMap((stream) => gapsIn(stream, this.dossier))
    return this.gaps.filter(({ before, after }) => (before?.time ?? 0) <= to && after.time >= from)
  }
}

/** For each author that is older than the surroundings, the first entry that was sealed in them. */
function openingsOf(
  entries: ReadonlyMap<number, SealedEntry>,
  { registry, surroundedFrom }: Dossier,
): Map<string, SealedEntry> {
  const openings = new Map<string, SealedEntry>()
  for (const entry of entries.values()) {
    const isFirst = entry.index < (openings.get(entry.author)?.index ?? Infinity)
    if (isFirst && entry.sealedAt >= surroundedFrom && enrolledAt(entry.author, registry) < surroundedFrom) {
      openings.set(entry.author, entry)
    }
  }
  return openings
}

function enrolledAt(author: string, { members }: Dossier['registry']): number {
  return members.ever(author)[0]?.since.sealedAt ?? 0
}

interface Gap {
  readonly before: SealedEntry | undefined
  readonly after: SealedEntry
  readonly isSure: boolean
}

function endsOf({ before, after }: Gap): SealedEntry[] {
  return before ? [before, after] : [after]
}

function gapsIn(stream: readonly SealedEntry[], { registry, surroundedFrom }: Dossier): Gap[] {
  return stream.flatMap((after, i) => {
    const before = stream[i - 1]
    if ((before?.seq ?? 0) + 1 === after.seq) return []
    // Messages sealed before the surroundings begin are not seen, and so leave no gap.
    const since = before?.sealedAt ?? enrolledAt(after.author, registry)
    return [{ before, after, isSure: since >= surroundedFrom }]
  })
}
