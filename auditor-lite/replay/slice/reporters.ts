// What the reporters that the registry names have said of each command, and whether they may have said more.
import type { Effect } from '../../../protocol/record/message.js'
import { principalOf } from '../../record/evidence/custody.js'
import type { Evidence } from '../../record/evidence/evidence.js'
import type { SealedEntry } from '../../record/sealed-record.js'

/** One report's word on one actuator. A missing report is `lost` for every actuator that its reporter is named for. */
export interface Testimony {
  readonly report: SealedEntry
  readonly reporter: string
  readonly actuator: string
  readonly says: 'effect' | 'none' | 'lost'
}

interface Stream {
  /** Whether it is sealed up to the outcome's time. */
  readonly reachesOutcome: boolean
  /** The first message after its last gap before the outcome. */
  readonly resumes: SealedEntry | undefined
}

export class Reporters {
  readonly byActuator: ReadonlyMap<string, readonly string[]>
  /** By the report's log index. */
  readonly said = new Map<number, Testimony[]>()
  private readonly about = new Map<number, Testimony[]>()
  private readonly streams = new Map<string, Stream[]>()

  constructor(private readonly evidence: Evidence) {
    const named = [...evidence.registry.reporters.allAt(evidence.epoch)]
    this.byActuator = new Map(named.map(([actuator, { value }]) => [actuator, value]))
    for (const entry of evidence.entries.values()) {
      const testimonies = entry.kind === 'report' ? this.read(entry) : []
      if (testimonies.length === 0) continue
      this.said.set(entry.index, testimonies)
      for (const cited of entry.cites) {
        if (!this.about.has(cited)) this.about.set(cited, [])
        this.about.get(cited)?.push(...testimonies)
      }
    }
  }

  of(actuator: string): readonly string[] {
    return this.byActuator.get(actuator) ?? []
  }

  on(command: SealedEntry): readonly Testimony[] {
    return this.about.get(command.index) ?? []
  }

  /** Undefined when the body is missing, and null when it carries no effect. */
  effectOf(entry: SealedEntry): Effect | null | undefined {
    const item = this.evidence.items.get(entry.index)
    return item?.state === 'certified' ? item.message.effect : undefined
  }

  /** Whether other reporters were named for the actuator when the command was sealed. */
  hasChanged(actuator: string, { epoch }: SealedEntry): boolean {
    if (epoch >= this.evidence.epoch) return false
    const [then, now] = [this.evidence.registry.reporters.at(actuator, epoch)?.value ?? [], this.of(actuator)]
    return then.length !== now.length || then.some((name) => !now.includes(name))
  }

  /** Whether the reporter signed something between the command and the outcome that was never sealed. */
  hasGap(reporter: string, command: SealedEntry): boolean {
    return this.streamsOf(reporter).some(
      ({ resumes }) => resumes !== undefined && (resumes.index > command.index || resumes.time > command.time),
    )
  }

  /** Whether all that the reporter said between the command and the outcome is in the evidence. */
  isWhole(reporter: string, command: SealedEntry): boolean {
    const reaches = this.streamsOf(reporter).every(({ reachesOutcome }) => reachesOutcome)
    return reaches && command.sealedAt >= this.evidence.from && !this.hasGap(reporter, command)
  }

  /** Whether the reporter may have said something before the outcome that is not on the record. */
  mayLackReports(reporter: string): boolean {
    return this.streamsOf(reporter).some(({ reachesOutcome, resumes }) => !reachesOutcome || resumes !== undefined)
  }

  private read(report: SealedEntry): Testimony[] {
    const reporter = principalOf(report, this.evidence.registry)
    const effect = this.effectOf(report)
    if (effect === undefined) {
      const actuators = [...this.byActuator].filter(([, names]) => names.includes(reporter))
      return actuators.map(([actuator]) => ({ report, reporter, actuator, says: 'lost' }))
    }
    if (effect === null || !this.of(effect.actuator).includes(reporter)) return []
    return [{ report, reporter, actuator: effect.actuator, says: effect.state === null ? 'none' : 'effect' }]
  }

  /** A reporter behind a bridge speaks in the bridge's stream. */
  private streamsOf(reporter: string): Stream[] {
    let streams = this.streams.get(reporter)
    if (!streams) {
      const entries = [...this.evidence.entries.values()]
      const own = entries.filter((entry) => principalOf(entry, this.evidence.registry) === reporter)
      const authors = own.length > 0 ? new Set(own.map(({ author }) => author)) : [reporter]
      streams = [...authors].map((author) => this.readStream(author, entries))
      this.streams.set(reporter, streams)
    }
    return streams
  }

  private readStream(author: string, entries: readonly SealedEntry[]): Stream {
    const { registry, from, outcome } = this.evidence
    const stream = entries.filter((entry) => entry.author === author && entry.sealedAt >= from)
    // Where an older stream stood when the window opened is not in the evidence.
    const isNew = (registry.members.ever(author)[0]?.since.sealedAt ?? 0) >= from
    let last = isNew ? 0 : Infinity
    let resumes: SealedEntry | undefined
    for (const entry of stream.sort((a, b) => a.seq - b.seq)) {
      if (entry.seq > last + 1) resumes = entry
      if (entry.time >= outcome.time) return { reachesOutcome: true, resumes }
      last = entry.seq
    }
    return { reachesOutcome: false, resumes }
  }
}
