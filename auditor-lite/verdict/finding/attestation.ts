// A finding that rests on a bridge's word is provisional, unless that bridge is the principal's own stakeholder's.
import { stakeholderOf } from '../../../protocol/record/names.js'
import { isForeign, principalOf } from '../../record/evidence/custody.js'
import type { Dossier } from '../../record/evidence/evidence.js'
import type { SealedEntry } from '../../record/sealed-record.js'
import { slice } from '../../replay/slice/slice.js'
import type { Conduct } from '../duty/conduct.js'
import { authorsOf } from '../duty/ruling.js'
import type { Note } from '../verdict.js'
import { noteOf } from './notes.js'

export interface Custody {
  readonly notes: readonly Note[]
  readonly reservations: readonly string[]
}

export class Attestations {
  private readonly sliced: readonly SealedEntry[]
  /** The part of the slice that bridges signed. */
  private readonly bridged: readonly SealedEntry[]
  private readonly byId: ReadonlyMap<string, SealedEntry>
  private readonly firmSlices = new Map<string, ReadonlySet<number>>()

  constructor(private readonly dossier: Dossier) {
    const { entries, outcome } = dossier
    this.sliced = slice(entries, [outcome.index]).map((index) => entries.get(index) as SealedEntry)
    this.bridged = this.sliced.filter((entry) => this.isByBridge(entry))
    this.byId = new Map([...entries.values()].map((entry) => [entry.id, entry]))
  }

  /**
   * @param causes the principal's messages through which it is found to be a cause
   * @param convicting what witnesses the breaches that make it culpable; none if it is not
   * @param reports those on which the gate passed or retired its commands
   */
  custodyOf(
    conduct: Conduct,
    causes: ReadonlySet<string>,
    convicting: ReadonlySet<string>,
    reports: readonly string[],
  ): Custody {
    const { principal } = conduct
    // A conviction rests on its witnesses, so a rival's bridge cannot undo one by attesting something more.
    const counts = (entry: SealedEntry): boolean =>
      convicting.size > 0 ? convicting.has(entry.id) : conduct.isInIncident(entry)
    const own = conduct.own.filter((entry) => entry.subject !== null && counts(entry))
    const links = this.linksOf(conduct, causes, reports)
    const attested = [...new Set([...own, ...links.filter((entry) => this.isHearsay(entry, principal))])]
    const inferred = [...new Set([...own, ...links])].filter((entry) => this.inferredBy(entry).length > 0)
    const bridges = authorsOf([...own.filter(isForeign), ...links])
    const by = (entries: SealedEntry[]): string => authorsOf(entries).join(', ')
    return {
      notes: [
        ...noteOf('attested', attested, `it rests on messages that the bridge ${by(attested)} signed for others`),
        ...noteOf('inferred', inferred, `it rests on citations that the bridge ${by(inferred)} inferred`),
      ],
      reservations: bridges.map((bridge) =>
        bridge === principal
          ? `it rests on what the bridge ${bridge} attested of others`
          : `it rests on the word of the bridge ${bridge}, which does not bind it`,
      ),
    }
  }

  /** The bridged messages of others without which the finding would not stand. */
  private linksOf(conduct: Conduct, causes: ReadonlySet<string>, reports: readonly string[]): SealedEntry[] {
    const { principal } = conduct
    const { outcome } = this.dossier
    const shown = [outcome.id, ...reports].flatMap((id) => this.byId.get(id) ?? [])
    const links = shown.filter((entry) => this.isHearsay(entry, principal))
    const soft = this.bridged.filter(
      (entry) => this.softCitations(entry, principal).length > 0 || this.isHearsay(entry, principal),
    )
    if (soft.length === 0) return links
    if (causes.size === 0) {
      // It is cleared because a bridge's message cites nothing of its, although it wrote to that message's principal.
      const recipients = new Set(conduct.own.filter((entry) => conduct.isInIncident(entry)).flatMap(({ to }) => to))
      return [
        ...links,
        ...soft.filter((entry) => this.isHearsay(entry, principal) && recipients.has(conduct.senderOf(entry))),
      ]
    }
    const onPath = this.sliced.filter(({ id }) => causes.has(id))
    const firm = this.firmSlice(principal)
    if (onPath.length === 0 || onPath.some(({ index }) => firm.has(index))) return links
    const downstream = new Set(onPath.map(({ index }) => index))
    for (const { index, cites } of this.sliced) if (cites.some((cited) => downstream.has(cited))) downstream.add(index)
    return [
      ...links,
      ...soft.filter((entry) => this.softCitations(entry, principal).some((cited) => downstream.has(cited))),
    ]
  }

  /** The slice along only those citations that bind this principal's stakeholder. */
  private firmSlice(principal: string): ReadonlySet<number> {
    const stakeholder = stakeholderOf(principal)
    const firmly = (entry: SealedEntry): [number, SealedEntry] => {
      const soft = this.softCitations(entry, principal)
      return [entry.index, { ...entry, cites: entry.cites.filter((cited) => !soft.includes(cited)) }]
    }
    const firm =
      this.firmSlices.get(stakeholder) ?? new Set(slice(new Map(this.sliced.map(firmly)), [this.dossier.outcome.index]))
    this.firmSlices.set(stakeholder, firm)
    return firm
  }

  private softCitations(entry: SealedEntry, principal: string): readonly number[] {
    if (this.isHearsay(entry, principal)) return entry.cites
    return stakeholderOf(entry.author) === stakeholderOf(principal) ? [] : this.inferredBy(entry)
  }

  /** A foreign bridge's word for someone, held against a principal of another stakeholder than the bridge's. */
  private isHearsay(entry: SealedEntry, principal: string): boolean {
    const isAttested = isForeign(entry) && principalOf(entry, this.dossier.registry) === entry.subject
    return isAttested && stakeholderOf(entry.author) !== stakeholderOf(principal)
  }

  private isByBridge({ author }: SealedEntry): boolean {
    return this.dossier.registry.members.ever(author)[0]?.value.role === 'bridge'
  }

  /** The log indexes of the citations that were inferred. Of a bridge's missing message, any may have been. */
  private inferredBy(entry: SealedEntry): readonly number[] {
    const item = this.isByBridge(entry) ? this.dossier.items.get(entry.index) : undefined
    if (item?.state !== 'certified') return item ? entry.cites : []
    const { cites, inferred } = item.message
    return entry.cites.filter((_, i) => inferred.includes(cites[i] as string))
  }
}
