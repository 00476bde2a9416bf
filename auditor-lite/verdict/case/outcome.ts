// Checks a case against the certified record, and pins what it left open. The record fixes the outcome's report and
// time: a case that could choose among reports could choose the slice, and with it the verdict.
import { toBase64 } from '../../../protocol/encoding/bytes.js'
import { InputError, IntegrityError } from '../../../protocol/errors.js'
import type { SealedEntry, SealedRecord } from '../../record/sealed-record.js'
import type { Observation } from '../../replay/stack/stack.js'
import { authorsOf } from '../duty/ruling.js'
import { VERDICT_LIMITS } from '../limits.js'
import { formatTime } from '../standard/fields.js'
import { type Governance, governanceAt } from '../standard/governance.js'
import type { Standard } from '../standard/standard.js'
import type { Harm } from '../verdict.js'
import type { Case, PinnedCase } from './case.js'
import { type HarmTest, harmOf, namesIn, refusal, severityShown } from './harm.js'
import { episodeOf, OutcomeReports, type Sighting } from './outcome-reports.js'

export interface Outcome {
  readonly incident: PinnedCase
  readonly governance: Governance
  readonly harm: Harm
  /** What the standard calls it, if it defines it. */
  readonly names: readonly string[]
  readonly entry: SealedEntry
  /** False if a missing report may have shown the outcome before `entry` did. */
  readonly isSurelyFirst: boolean
  /** Why no finding about this outcome is final. */
  readonly reservations: readonly string[]
  isOutcome(observation: Observation): boolean
  severityOf(observation: Observation): number | null
}

/** @param declared a standard that the investigator brings */
export async function findOutcome(record: SealedRecord, incident: Case, declared?: Standard): Promise<Outcome> {
  checkCheckpoint(record, incident)
  // The second search is the one that a replay makes: by the exact time, under the standard of that time.
  const { first } = await search(record, incident, declared)
  const { placeOf: _placeOf, ...written } = incident
  const outcome = { ...incident.outcome, time: formatTime(first.time), report: first.entry.id }
  const { governance, test, reports, previous, lost } = await search(record, { ...incident, outcome }, declared)

  const { terms } = governance
  const names = namesIn(terms, incident, test, first)
  const isDefined = names.length > 0
  const { size, root } = record.checkpoint
  const { kind, predicate } = test
  const severity = severityShown(incident, test, first)
  const counts = ({ principal, time }: Observation): boolean =>
    (principal === first.principal || reports.named.has(principal)) && time > (previous?.time ?? -Infinity)
  return {
    incident: { ...written, outcome, checkpoint: { size, root: toBase64(root) } },
    governance,
    harm: {
      ...{ kind, predicate, declaredBy: isDefined ? 'standard' : 'case', severity },
      ...{ time: first.time, report: first.entry.id, reporter: first.principal },
    },
    names,
    entry: first.entry,
    isSurelyFirst: !lost,
    reservations: [
      ...(first.isNamed ? [] : [`the outcome rests on ${first.principal}, which is not a named reporter`]),
      ...(isDefined || terms.outcomes.size === 0 ? [] : ['the outcome is not one that the standard defines']),
      ...(lost ? [`the report ${lost.id} by ${lost.author} is missing, and may have shown the outcome first`] : []),
    ],
    isOutcome: (observation) => counts(observation) && replayShows(incident, test, observation),
    severityOf: (observation) => (counts(observation) ? (test.severityOf(observation)?.value ?? null) : null),
  }
}

/** Taking an error for "averted" would report a cause that no replay has shown. */
function replayShows(incident: Case, test: HarmTest, observation: Observation): boolean {
  const { value, error } = test.shows(observation)
  if (error === undefined) return value === true
  const cause = `the predicate gave no answer for a replayed report by ${observation.principal}: ${error}`
  throw refusal(
    incident,
    'predicate',
    'bad-predicate',
    `${cause}. Guard it, so that it is true or false of any report.`,
  )
}

function checkCheckpoint({ checkpoint }: SealedRecord, { checkpoint: pinned, placeOf }: Case): void {
  if (pinned && (pinned.size !== checkpoint.size || pinned.root !== toBase64(checkpoint.root))) {
    const cause = `the case is of the checkpoint of size ${pinned.size}, and the record was opened at another`
    throw new InputError('wrong-checkpoint', `${placeOf?.('checkpoint') ?? 'the case'}: ${cause}`)
  }
}

interface Found {
  readonly governance: Governance
  readonly test: HarmTest
  readonly reports: OutcomeReports
  readonly first: Sighting
  readonly previous: Sighting | undefined
  readonly lost: SealedEntry | undefined
}

async function search(record: SealedRecord, incident: Case, declared?: Standard): Promise<Found> {
  const span = spanOf(record, incident)
  const epoch = span ? (await record.window(span.from, span.from)).last.number : record.head.number
  const governance = governanceAt(record.registry, epoch, declared)
  const { lookBack, lateness } = governance.terms
  const test = harmOf(incident, governance.terms)
  const reports = new OutcomeReports(record, epoch, test)
  const chosen = await locate(record, incident, reports, span, governance.terms)

  const { entries } = await record.window(
    chosen.time - lookBack,
    Math.max(chosen.time, chosen.entry.sealedAt) + lateness,
  )
  const sightings = await reports.read(entries.filter((entry) => reports.isByReporter(entry)))
  if (!chosen.isNamed) checkUnnamed(incident, chosen, sightings, reports, lateness)
  const { first, previous } = episodeOf(chosen, sightings, lateness)
  if (first !== chosen && (span || incident.outcome.report)) {
    const cause = `${first.principal} had already shown this outcome at ${formatTime(first.time)}, in report ${first.entry.id}`
    throw refusal(incident, span ? 'time' : 'report', 'chosen-report', `${cause}. A case is of the first report.`)
  }
  return { governance, test, reports, first, previous, lost: reports.lostBefore(first, sightings, entries, lateness) }
}

interface Span {
  readonly from: number
  readonly to: number
}

/** A time that is written to the second stands for all of that second. */
function spanOf({ head }: SealedRecord, incident: Case): Span | undefined {
  const { time } = incident.outcome
  if (time === undefined) return undefined
  const from = Date.parse(time)
  if (from > head.time) {
    const mend = incident.checkpoint ? 'Name a later checkpoint, or none.' : 'Run again after the next epoch.'
    const cause = `the outcome is at ${formatTime(from)}, but the record is sealed only to ${formatTime(head.time)}`
    throw refusal(incident, 'time', 'not-sealed-yet', `${cause}. ${mend}`)
  }
  const decimals = /\.(\d+)/.exec(time)?.[1]?.length ?? 0
  return { from, to: from + 10 ** Math.max(0, 3 - decimals) - 1 }
}

/** Looks in ever wider windows: around the case's time, or back from the latest seal. */
async function locate(
  record: SealedRecord,
  incident: Case,
  reports: OutcomeReports,
  span: Span | undefined,
  { lookBack, lateness }: Standard,
): Promise<Sighting> {
  const { report: id } = incident.outcome
  const { from, to } = span ?? { from: record.head.time, to: record.head.time }
  const fits = (entry: SealedEntry): boolean =>
    (!id || entry.id === id) && (!span || (entry.time >= from && entry.time <= to))
  for (let reach = lateness; ; reach *= 4) {
    const { first, entries } = await record.window(Math.max(0, from - reach), to + reach)
    // Named reporters come first, so that nobody else's report is read unless it must be.
    for (const isNamed of [true, false]) {
      const read = await reports.read(entries.filter((entry) => fits(entry) && reports.isByReporter(entry) === isNamed))
      const showing = read.filter(({ shows }) => shows)
      const found = (span ? showing : showing.toReversed()).sort((a, b) => Number(b.isNamed) - Number(a.isNamed))[0]
      if (found) return found
    }
    const isWhole = span ? reach > lookBack : first.number === 1 || reach > from
    if (isWhole || entries.length >= VERDICT_LIMITS.widenedEntries) throw await notShown(incident, reports, entries)
  }
}

async function notShown(incident: Case, reports: OutcomeReports, entries: readonly SealedEntry[]): Promise<Error> {
  const { time, report } = incident.outcome
  const missing = [...reports.missing.values()].filter((entry) => report || reports.isByReporter(entry))
  if (missing.length > 0) {
    const lost = `${missing.length} by ${authorsOf(missing).join(', ')} that might show it cannot be read`
    const mend = 'Add a copy that holds them, or the key that opens them; `audita verify` lists them.'
    return new IntegrityError('outcome-missing', `no certified report shows the outcome, and ${lost}. ${mend}`)
  }
  const other = (await reports.read(entries.filter((entry) => reports.isByReporter(entry)))).find(({ shows }) => shows)
  const which = report ? `no certified report with the id ${report}` : 'no certified report'
  const cause = `the outcome did not happen: ${which} satisfies the predicate${time ? ` at ${time}` : ''}.`
  const hint = other
    ? ` Report ${other.entry.id} does, at ${formatTime(other.time)}.`
    : reports.error && ` It gave no answer for some: ${reports.error}.`
  return refusal(incident, other ? (time ? 'time' : 'report') : 'predicate', 'no-outcome', cause + (hint ?? ''))
}

/** Anyone can sign a report of harm that cites a rival. It stands only where no named reporter speaks. */
function checkUnnamed(
  incident: Case,
  chosen: Sighting,
  all: readonly Sighting[],
  reports: OutcomeReports,
  near: number,
): void {
  const rival = all.find(({ isNamed, shows, time }) => isNamed && shows && Math.abs(time - chosen.time) <= near)
  const named = chosen.effect ? reports.reportersOf(chosen.effect.actuator) : []
  if (!rival && named.length === 0) return
  const mend = rival
    ? `${rival.principal} is, and shows the outcome at ${formatTime(rival.time)} in report ${rival.entry.id}`
    : `The reporters of ${chosen.effect?.actuator} are ${named.join(', ')}, and none shows the outcome`
  throw refusal(incident, 'report', 'chosen-report', `${chosen.principal} is not a named reporter here. ${mend}.`)
}
