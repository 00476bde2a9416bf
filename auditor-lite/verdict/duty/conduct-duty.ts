// A conduct duty is asked of each message of the incident that its principal sent.
import type { SealedEntry } from '../../record/sealed-record.js'
import type { ConductDuty } from '../standard/duty.js'
import type { Standard } from '../standard/standard.js'
import type { Conduct } from './conduct.js'
import { NOTHING } from './memory.js'
import { type Beyond, Recall } from './recall.js'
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

  const { reads } = duty.require
  const inputs = reads.has('inputs') ? recall.inputsOf(entry) : NOTHING
  const frontier = reads.has('frontier') ? recall.frontierOf(entry) : NOTHING
  const earlier = reads.has('earlier') ? recall.earlierThan(entry) : NOTHING
  const beyond = reads.has('frontier') ? recall.beyondFrontierOf(entry) : undefined
  const missing = [inputs, frontier, earlier].flatMap((each) => each.missing)
  if (missing.length > 0) return forMissing(missing)
  const hole = (looksBack(duty) && recall.holeBefore(entry)) || (reads.has('inputs') && recall.holeInInputs(entry))
  if (hole) return hole
  const stale = recall.staleBefore(entry, reads)
  if (stale) return stale

  const scope = { message, inputs: inputs.views, frontier: frontier.views, earlier: earlier.views }
  const met = duty.require.evaluate(scope)
  if (met.error !== undefined) return forError('require', met.error, entry)
  if (met.value) {
    const holdsWith = (more: readonly unknown[]): boolean =>
      duty.require.evaluate({ ...scope, frontier: frontier.views.concat(more) }).value === true
    return (beyond && doubtFrom(beyond, holdsWith)) ?? { status: 'met', witnesses: [entry] }
  }
  const skip = looksBack(duty) && recall.skipBefore(entry)
  if (skip) return skip
  const witnesses = [entry, ...[inputs, frontier, earlier].flatMap((each) => each.witnesses())]
  return { status: 'breached', witnesses, time: entry.time, reason: `its ${entry.kind} fails: ${termsOf(duty)}` }
}

/** A breach stands on the frontier that the principal had. What else was sent to it can only withhold a clean record. */
function doubtFrom(
  { ignored, crossing }: Beyond,
  holdsWith: (more: readonly unknown[]) => boolean,
): Result | undefined {
  if (ignored.length > 0) {
    return doubted(
      'unacknowledged',
      'it had not acknowledged all that was sent to it, and the duty reads that',
      ignored,
    )
  }
  if (crossing.missing.length > 0) return forMissing(crossing.missing)
  // A backdated message looks the same as one that these crossed, so it must be right either way.
  if (crossing.views.length === 0 || holdsWith(crossing.views)) return undefined
  const reason = 'the duty is met only if it had not yet received what it acknowledged just afterwards'
  return doubted('unacknowledged', reason, crossing.witnesses())
}

function termsOf({ text, require: { source } }: ConductDuty): string {
  return text === source ? source : `"${text}" (${source})`
}
