// A conduct duty is asked of each message of the incident that its principal sent.
import type { SealedEntry } from '../../record/sealed-record.js'
import type { ConductDuty } from '../standard/duty.js'
import type { Standard } from '../standard/standard.js'
import type { Conduct } from './conduct.js'
import { missingIn, Recall, viewsOf } from './recall.js'
import { doubted, forError, forGap, forLate, forMissing, isLate, type Result, type Ruling } from './ruling.js'

export function ruleOnConduct(duty: ConductDuty, conduct: Conduct, standard: Standard): Ruling[] {
  const recall = new Recall(conduct, duty.from, standard)
  const rulings = conduct.own.flatMap((entry): Ruling[] => {
    if (!duty.kinds.includes(entry.kind) || !conduct.isInIncident(entry)) return []
    const result = ruleOnMessage(duty, entry, conduct.view(entry), recall)
    if (!result) return []
    const isTooLate = result.status === 'met' && isLate(entry, standard.lateness)
    return [{ id: entry.id, entry, ...(isTooLate ? forLate(entry) : result) }]
  })
  // A message that was signed and never sealed may have been the breach.
  const gaps = conduct.gapsBetween(conduct.dossier.from, conduct.dossier.outcome.time)
  return [...rulings, ...gaps.map((ends) => ({ id: null, ...forGap(ends) }))]
}

export function looksBack({ require }: ConductDuty): boolean {
  return require.reads.has('frontier') || require.reads.has('earlier')
}

/** Undefined if the duty does not concern this message. */
function ruleOnMessage(duty: ConductDuty, entry: SealedEntry, message: unknown, recall: Recall): Result | undefined {
  if (!message) return forMissing([entry])
  const concerns = duty.when.evaluate({ message })
  if (concerns.error !== undefined) return forError('when', concerns.error, entry)
  if (!concerns.value) return undefined

  const { reads, source } = duty.require
  const inputs = reads.has('inputs') ? recall.inputsOf(entry) : []
  const frontier = reads.has('frontier') ? recall.frontierOf(entry) : []
  const earlier = reads.has('earlier') ? recall.earlierThan(entry) : []
  const facts = inputs.concat(frontier, earlier)
  const missing = missingIn(facts)
  if (missing.length > 0) return forMissing(missing)
  const hole = (looksBack(duty) && recall.holeBefore(entry)) || (reads.has('inputs') && recall.holeInInputs(entry))
  if (hole) return hole

  const scope = { message, inputs: viewsOf(inputs), frontier: viewsOf(frontier), earlier: viewsOf(earlier) }
  const met = duty.require.evaluate(scope)
  if (met.error !== undefined) return forError('require', met.error, entry)
  // A breach stands on the frontier that the principal had. What others sent it can only withhold a clean record.
  if (!met.value) {
    const skip = looksBack(duty) && recall.skipBefore(entry)
    if (skip) return skip
    const witnesses = [entry, ...facts.flatMap((fact) => [fact.entry, fact.by])]
    return { status: 'breached', witnesses, time: entry.time, reason: `its ${entry.kind} fails: ${source}` }
  }
  const unheard = reads.has('frontier') ? recall.unheardBy(entry) : []
  if (unheard.length === 0) return { status: 'met', witnesses: [entry] }
  return doubted('unacknowledged', 'it had not acknowledged all that was sent to it, and the duty reads that', unheard)
}
