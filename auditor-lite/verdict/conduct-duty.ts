// A conduct duty is asked of each message of the incident that its principal sent.
import type { SealedEntry } from '../record/sealed-record.js'
import type { Conduct, Reception } from './conduct.js'
import { type ConductDuty, isNamedBy } from './duty.js'
import { doubted, forError, forGap, forLate, forMissing, isLate, type Result, type Ruling } from './ruling.js'
import type { Standard } from './standard.js'

export function ruleOnConduct(duty: ConductDuty, conduct: Conduct, standard: Standard): Ruling[] {
  const rulings = conduct.own.flatMap((entry): Ruling[] => {
    const applies = duty.kinds.includes(entry.kind) && conduct.isInIncident(entry)
    const result = applies && ruleOnMessage(duty, entry, conduct, standard)
    return result ? [{ id: entry.id, entry, ...result }] : []
  })
  // A message that was signed and never sealed may have been the breach.
  const gaps = conduct.gapsBetween(conduct.dossier.from, conduct.dossier.outcome.time)
  return [...rulings, ...gaps.map((ends) => ({ id: null, ...forGap(ends) }))]
}

export function looksBack({ require }: ConductDuty): boolean {
  return require.reads.has('frontier') || require.reads.has('earlier')
}

/** Undefined if the duty does not concern this message. */
function ruleOnMessage(
  duty: ConductDuty,
  entry: SealedEntry,
  conduct: Conduct,
  standard: Standard,
): Result | undefined {
  const message = conduct.view(entry)
  if (!message) return forMissing([entry])
  const concerns = duty.when.evaluate({ message })
  if (concerns.error !== undefined) return forError('when', concerns.error, entry)
  if (!concerns.value) return undefined

  const { reads } = duty.require
  const since = entry.time - standard.lookBack
  const inputs = reads.has('inputs') ? conduct.inputsOf(entry) : []
  const receptions = reads.has('frontier') ? frontierOf(duty, entry, conduct, since) : []
  const frontier = receptions.map(({ input }) => input)
  const earlier = reads.has('earlier') ? earlierThan(entry, conduct, since) : []
  const witnesses = [entry, ...inputs, ...frontier, ...receptions.map(({ by }) => by), ...earlier]
  const missing = conduct.missingAmong(witnesses)
  if (missing.length > 0) return forMissing(missing)
  const hole = looksBack(duty) && holeBefore(entry, conduct, since)
  if (hole) return hole

  const views = (entries: SealedEntry[]): unknown[] => entries.map((each) => conduct.view(each))
  const scope = { message, inputs: views(inputs), frontier: views(frontier), earlier: views(earlier) }
  const met = duty.require.evaluate(scope)
  if (met.error !== undefined) return forError('require', met.error, entry)
  // A breach stands on the frontier that the principal had. What others sent it can only withhold a clean record.
  if (!met.value) {
    return {
      status: 'breached',
      witnesses,
      time: entry.time,
      reason: `its ${entry.kind} fails: ${duty.require.source}`,
    }
  }
  if (isLate(entry, standard.lateness)) return forLate(entry)
  const unheard = reads.has('frontier') ? unheardBy(duty, entry, conduct, since) : []
  if (unheard.length === 0) return { status: 'met', witnesses }
  return doubted('unacknowledged', 'it had not acknowledged all that was sent to it, and the duty reads that', unheard)
}

function isInput(duty: ConductDuty, entry: SealedEntry, conduct: Conduct): boolean {
  return entry.kind !== 'receipt' && entry.kind !== 'heartbeat' && isNamedBy(duty.from, conduct.senderOf(entry))
}

/** Law 12: all that the principal had acknowledged, whether or not this message cites it. */
function frontierOf(duty: ConductDuty, entry: SealedEntry, conduct: Conduct, since: number): Reception[] {
  const place = conduct.placeOf(entry)
  const known = conduct.received.filter(({ by }) => by.time >= since && conduct.placeOf(by) <= place)
  const listed = new Set(known.map(({ input }) => input))
  const older = conduct.inputsOf(entry).filter((input) => !listed.has(input) && !conduct.isOwn(input))
  return [...older.map((input) => ({ input, by: entry })), ...known].filter(({ input }) =>
    isInput(duty, input, conduct),
  )
}

/** What it never acknowledged, and what it left until after this message although it was already sealed. */
function unheardBy(duty: ConductDuty, entry: SealedEntry, conduct: Conduct, since: number): SealedEntry[] {
  const place = conduct.placeOf(entry)
  const putOff = conduct.received
    .filter(({ input, by }) => conduct.placeOf(by) > place && input.sealedAt < entry.time)
    .flatMap(({ input }) => (input.to.includes(conduct.principal) ? [input] : []))
  return [...conduct.unacknowledged, ...putOff].filter(
    (input) => input.time >= since && input.time <= entry.time && isInput(duty, input, conduct),
  )
}

/** Its own commands and reports from `since` up to this message. */
export function earlierThan(entry: SealedEntry, conduct: Conduct, since: number): SealedEntry[] {
  const place = conduct.placeOf(entry)
  return conduct.sequence.filter(
    (each) =>
      conduct.placeOf(each) < place && each.time >= since && (each.kind === 'command' || each.kind === 'report'),
  )
}

/** Why the principal's history from `since` to this message is not known whole, if it is not. */
export function holeBefore(entry: SealedEntry, conduct: Conduct, since: number): Result | undefined {
  const gap = conduct
    .gapsBetween(since, entry.time)
    .find((ends) => ends.every(({ author, seq }) => author !== entry.author || seq <= entry.seq))
  if (gap) return forGap(gap)
  if (since >= conduct.dossier.surroundedFrom) return undefined
  return doubted('gap', 'what led up to the message lies before the widest window that an audit reads', [entry])
}
