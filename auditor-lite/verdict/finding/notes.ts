// The flags on a finding, each with its reason and the messages that show it.
import { equalBytes } from '../../../protocol/encoding/bytes.js'
import { encodeCbor } from '../../../protocol/encoding/cbor.js'
import { stakeholderOf } from '../../../protocol/record/names.js'
import type { CertifiedItem, SealedEntry } from '../../record/sealed-record.js'
import type { Certificate, GateFinding, VariableFinding } from '../../replay/attribution.js'
import { type Assessment, rulingsOf } from '../duty/breaches.js'
import type { Conduct } from '../duty/conduct.js'
import { authorsOf, isLate, sortedOnce } from '../duty/ruling.js'
import { formatDuration } from '../standard/fields.js'
import type { Flag, Note } from '../verdict.js'

const EXONERATIONS: Partial<Record<GateFinding['result'], string>> = {
  'no-path': 'no path to the outcome',
  'effect-never-arrived': 'its effect never arrived',
}

/** No note if there are no messages. It names their authors. */
export function noteOf(flag: Flag, entries: readonly SealedEntry[], reason: string): Note[] {
  const messages = [...new Set(entries.map(({ id }) => id))]
  return messages.length > 0 ? [{ flag, reason, names: authorsOf(entries), messages }] : []
}

export function causalNotes(assessment: Assessment, variables: readonly VariableFinding[]): Note[] {
  const causes = variables.filter(({ upper }) => upper !== '0')
  const { principal } = assessment.conduct
  const isOwn = (reporter: string): boolean => stakeholderOf(reporter) === stakeholderOf(principal)
  const selfCleared = variables.filter(
    ({ upper, gate }) =>
      upper === '0' && gate.result in EXONERATIONS && gate.reporters.length > 0 && gate.reporters.every(isOwn),
  )
  const reason = `every reporter on whose word its command was retired belongs to ${stakeholderOf(principal)}`
  return [
    ...(causes.length === 0 ? exonerations(variables) : conduitNote(assessment, causes)),
    ...(selfCleared.length > 0 ? [gateNote('own-reporters', reason, selfCleared)] : []),
  ]
}

function exonerations(variables: readonly VariableFinding[]): Note[] {
  const reasonOf = ({ gate }: VariableFinding): string => EXONERATIONS[gate.result] ?? 'it made no difference'
  const reasons = variables.length > 0 ? sortedOnce(variables.map(reasonOf)) : [EXONERATIONS['no-path'] as string]
  return reasons.map((reason) =>
    gateNote(
      'exonerated',
      reason,
      variables.filter((each) => reasonOf(each) === reason),
    ),
  )
}

function gateNote(flag: Flag, reason: string, variables: readonly VariableFinding[]): Note {
  const names = sortedOnce(variables.flatMap(({ gate }) => gate.reporters))
  const messages = variables.flatMap(({ id, type, gate }) => [...(type === 'message' ? [id] : []), ...gate.reports])
  return { flag, reason, names, messages: [...new Set(messages)] }
}

/** The faithful-relay test: the standard's own, where a duty states one, and else that the content is repeated. */
function conduitNote({ conduct, duties }: Assessment, causes: readonly VariableFinding[]): Note[] {
  const relayed = duties.filter(({ duty }) => duty.use === 'faithful-relay').flatMap(({ rulings }) => rulings)
  const judged = new Set(relayed.map(({ id }) => id))
  const unmet = new Set(relayed.flatMap(({ id, status }) => (status === 'met' ? [] : [id])))
  const isRelay = (entry: SealedEntry): boolean =>
    judged.has(entry.id) ? !unmet.has(entry.id) : repeatsAnInput(entry, conduct)
  const ids = new Set(causes.map(({ id }) => id))
  const messages = conduct.own.filter(({ id }) => ids.has(id))
  if (messages.length < ids.size || !messages.every(isRelay)) return []
  return noteOf('conduit', messages, 'it passed on, unchanged, what it received')
}

function repeatsAnInput(entry: SealedEntry, conduct: Conduct): boolean {
  const contentOf = (item: CertifiedItem | undefined): unknown => item?.message.effect ?? item?.payload ?? null
  const content = contentOf(conduct.item(entry))
  if (content === null) return false
  const inputs = conduct.inputsOf(entry).filter((input) => !conduct.isOwn(input))
  return inputs.some((input) => equalBytes(encodeCbor(contentOf(conduct.item(input))), encodeCbor(content)))
}

export function dutyNotes(assessment: Assessment, lateness: number): Note[] {
  const { conduct } = assessment
  const rulings = rulingsOf(assessment)
  const omitted = rulings.flatMap((each) => (each.status === 'breached' && each.omission ? each.witnesses : []))
  const doubts = rulings.flatMap((each) => (each.status === 'not-evaluable' ? [each.doubt] : []))
  const lacking = (...causes: string[]): SealedEntry[] =>
    doubts.flatMap(({ cause, entries }) => (causes.includes(cause) ? entries : []))
  const lost = lacking('missing', 'gap', 'silent')
  const late = conduct.own.filter((entry) => isLate(entry, lateness) && conduct.isInIncident(entry))
  const unheard = conduct.unacknowledged.filter((entry) => conduct.isInIncident(entry))
  return [
    ...noteOf('omission', omitted, 'its own stream shows that it did not send what a duty called for'),
    ...noteOf(
      'degraded',
      lost,
      `breach evaluation is degraded: evidence signed by ${authorsOf(lost).join(', ')} is missing`,
    ),
    ...noteOf(
      'late',
      [...late, ...lacking('late')],
      `it has messages sealed more than ${formatDuration(lateness)} after their claimed time`,
    ),
    ...noteOf(
      'unacknowledged',
      [...unheard, ...lacking('unacknowledged')],
      'it did not acknowledge, or not in time, all that was sent to it',
    ),
  ]
}

export function framingNotes(principal: string, certificates: readonly Certificate[]): Note[] {
  return certificates.flatMap(({ victim, framers }): Note[] => {
    if (victim === principal) {
      const names = framers.map((framer) => framer.principal)
      const reason = `it would not be so pivotal had ${names.join(', ')} kept to the registered policy`
      return [{ flag: 'framed', reason, names, messages: framers.flatMap(({ deviations }) => deviations) }]
    }
    return framers
      .filter((framer) => framer.principal === principal)
      .map(({ culpable, grade, deviations }) => ({
        flag: culpable ? 'culpable-framing' : 'framer',
        reason: `its deviation, which ${culpable ? 'breaches a' : 'breaches no'} duty, made ${victim} pivotal (grade ${grade})`,
        names: [victim],
        messages: deviations,
      }))
  })
}
