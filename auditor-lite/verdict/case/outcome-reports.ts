// Finds the reports on the record that show an outcome.
import { principalOf, reportersAt } from '../../record/evidence/custody.js'
import type { SealedEntry, SealedRecord } from '../../record/sealed-record.js'
import type { Observation } from '../../replay/stack/stack.js'
import type { HarmTest } from './harm.js'

export interface Sighting extends Observation {
  readonly entry: SealedEntry
  /** Whether the registry names its principal as a reporter: of its actuator, if it has one. */
  readonly isNamed: boolean
  /** Null if the report says nothing either way. */
  readonly shows: boolean | null
}

export class OutcomeReports {
  /** Reports that might have shown the outcome, had they been there to read. */
  readonly missing = new Map<string, SealedEntry>()
  /** The last reason for which the predicate gave no answer. */
  error: string | undefined
  readonly named: ReadonlySet<string>

  constructor(
    private readonly record: SealedRecord,
    private readonly epoch: number,
    private readonly harm: HarmTest,
  ) {
    this.named = reportersAt(record.registry, epoch)
  }

  isByReporter(entry: SealedEntry): boolean {
    return this.named.has(principalOf(entry, this.record.registry))
  }

  reportersOf(actuator: string): readonly string[] {
    return this.record.registry.reporters.at(actuator, this.epoch)?.value ?? []
  }

  /**
   * A missing report that may have been the first to show the outcome. Its loss would then have chosen the slice, and
   * which deadlines had passed.
   */
  lostBefore(
    first: Sighting,
    sightings: readonly Sighting[],
    window: readonly SealedEntry[],
    pause: number,
  ): SealedEntry | undefined {
    const denials = sightings.filter(({ shows, entry }) => shows === false && isBefore(entry, first.entry))
    const lastDenial = new Map(denials.map((each) => [sourceOf(each), each.entry]))
    return window.find((entry) => {
      if (!this.missing.has(entry.id) || !isBefore(entry, first.entry) || first.time - entry.time > pause) return false
      return this.sourcesLike(first, principalOf(entry, this.record.registry)).some((source) => {
        const denial = lastDenial.get(source)
        return !denial || isBefore(denial, entry)
      })
    })
  }

  /** Where this reporter could have shown the outcome, by saying what `shown` says. */
  private sourcesLike(shown: Sighting, principal: string): string[] {
    if (principal === shown.principal) return [sourceOf(shown)]
    const { effect } = shown
    const actuators = this.record.registry.reporters
      .names()
      .filter((each) => this.reportersOf(each).includes(principal))
    const effects = effect ? actuators.map((actuator) => ({ ...effect, actuator })) : [null]
    const reports = this.named.has(principal) ? effects.map((each) => ({ ...shown, principal, effect: each })) : []
    return reports.filter((report) => this.harm.shows(report).value).map(sourceOf)
  }

  /** The certified reports among these entries, by claimed time. */
  async read(entries: readonly SealedEntry[]): Promise<Sighting[]> {
    const sightings: Sighting[] = []
    for (const item of await this.record.load(entries.filter(({ kind }) => kind === 'report'))) {
      const { entry } = item
      if (item.state === 'missing') {
        this.missing.set(entry.id, entry)
        continue
      }
      const { effect } = item.message
      const principal = principalOf(entry, this.record.registry)
      const report = { principal, time: entry.time, effect, payload: item.payload }
      const { value, error } = this.harm.shows(report)
      this.error = error ?? this.error
      const isNamed = effect ? this.reportersOf(effect.actuator).includes(principal) : this.named.has(principal)
      sightings.push({ ...report, entry, isNamed, shows: value ?? null })
    }
    return sightings.sort((a, b) => a.time - b.time || a.entry.index - b.entry.index)
  }
}

/**
 * The first report of the episode that `chosen` belongs to, and the last report of any episode before that. An
 * episode ends when its reporter reports otherwise, or says nothing for longer than `pause`.
 */
export function episodeOf(
  chosen: Sighting,
  sightings: readonly Sighting[],
  pause: number,
): { first: Sighting; previous: Sighting | undefined } {
  const ended = new Set<string>()
  let first = chosen
  for (const each of sightings
    .filter((sighting) => sighting.isNamed && isBefore(sighting.entry, chosen.entry))
    .reverse()) {
    const source = sourceOf(each)
    if (each.shows === null) continue
    if (!each.shows) ended.add(source)
    else if (each.time < first.time && (ended.has(source) || first.time - each.time > pause)) {
      return { first, previous: each }
    } else {
      first = each
      ended.clear()
    }
  }
  return { first, previous: undefined }
}

function isBefore(a: SealedEntry, b: SealedEntry): boolean {
  return a.time < b.time || (a.time === b.time && a.index < b.index)
}

function sourceOf({ principal, effect }: Sighting): string {
  return JSON.stringify([principal, effect?.actuator])
}
