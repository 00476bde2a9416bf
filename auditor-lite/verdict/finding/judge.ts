// Puts causes and breaches together: one finding for each principal.
import type { Dossier } from '../../record/evidence/evidence.js'
import type { Attribution, Responsibility, VariableFinding } from '../../replay/attribution.js'
import { type Assessment, type Breaches, rulingsOf } from '../duty/breaches.js'
import { idsWithStatus, sortedOnce } from '../duty/ruling.js'
import { VERDICT_LIMITS } from '../limits.js'
import type { Breach, DutyFinding, PrincipalVerdict } from '../verdict.js'
import { Attestations } from './attestation.js'
import { findingOf } from './finding.js'
import { causalNotes, dutyNotes, framingNotes } from './notes.js'

const NONE: Responsibility = { lower: '0', upper: '0', declared: { lower: '0', upper: '0' } }

export interface Hearing {
  readonly dossier: Dossier
  readonly breaches: Breaches
  /** Under the standard in force, where `breaches` are under another. */
  readonly displaced: Breaches | null
  readonly lateness: number
  /** Why no finding is final. */
  readonly reservations: readonly string[]
}

export function judge(causes: Attribution, hearing: Hearing): PrincipalVerdict[] {
  const attestations = new Attestations(hearing.dossier)
  const variables = new Map<string, VariableFinding[]>()
  for (const each of causes.variables)
    if (!variables.get(each.principal)?.push(each)) variables.set(each.principal, [each])
  return [...hearing.breaches.assessments].map(([name, assessment]) =>
    judgeOne(assessment, variables.get(name) ?? [], causes, hearing, attestations),
  )
}

function judgeOne(
  assessment: Assessment,
  variables: readonly VariableFinding[],
  causes: Attribution,
  hearing: Hearing,
  attestations: Attestations,
): PrincipalVerdict {
  const name = assessment.conduct.principal
  const { lower, upper, declared } = causes.principals.get(name) ?? NONE
  const { finding, reason } = findingOf(assessment, { lower, upper }, causes)
  const breaches = breachesOf(assessment, causes)
  const causal = variables.filter((each) => each.upper !== '0')
  const convicting = finding === 'culpable' ? breaches.filter((each) => each.upper !== '0') : []
  const reports = (causal.length > 0 ? causal : variables).flatMap(({ gate }) => gate.reports)
  const decisive = new Set((convicting.length > 0 ? convicting : causal).map(({ id }) => id))
  const shownBy = new Set(convicting.flatMap((each) => each.witnesses))
  const custody = attestations.custodyOf(assessment.conduct, decisive, shownBy, reports)
  const notes = [
    ...(upper === '0' || causal.length > 0 ? causalNotes(assessment, variables) : []),
    ...dutyNotes(assessment, hearing.lateness),
    ...custody.notes,
    ...framingNotes(name, causes.certificates),
  ]
  const reasons = [...hearing.reservations, ...custody.reservations]
  const inForce =
    hearing.displaced && findingOf(hearing.displaced.assessments.get(name), { lower, upper }, causes).finding
  const met = rulingsOf(assessment).flatMap((each) => (each.status === 'met' ? each.witnesses.map(({ id }) => id) : []))
  const witnesses = [
    ...breaches.flatMap((each) => each.witnesses),
    ...causal.flatMap(({ id, type }) => (type === 'message' ? [id] : [])),
    ...reports,
    ...notes.flatMap(({ messages }) => messages),
    ...met,
    hearing.dossier.outcome.id,
  ]
  return {
    name,
    finding: reasons.length > 0 ? 'undetermined' : finding,
    reason: reasons.length > 0 ? `Provisionally: ${reason}` : reason,
    provisional: reasons.length > 0 ? { finding, reasons, inForce } : null,
    ...{ lower, upper, declared },
    flags: sortedOnce(notes.map(({ flag }) => flag)),
    notes,
    duties: dutiesOf(assessment),
    breaches,
    causes: causal.map(({ id }) => id),
    reporters: sortedOnce(variables.flatMap(({ gate }) => gate.reporters)),
    witnesses: [...new Set(witnesses)],
  }
}

function breachesOf({ duties }: Assessment, causes: Attribution): Breach[] {
  return duties.flatMap(({ duty: { name, basis }, rulings }) =>
    rulings.flatMap((ruling): Breach[] => {
      if (ruling.status !== 'breached' || ruling.id === null) return []
      const { id, time, reason, omission } = ruling
      const { lower, upper } = causes.group([id])
      const witnesses = [...new Set(ruling.witnesses.map((entry) => entry.id))]
      return [{ duty: name, basis, kind: omission ? 'omission' : 'conduct', id, time, reason, witnesses, lower, upper }]
    }),
  )
}

function dutiesOf({ duties }: Assessment): DutyFinding[] {
  return duties.map(({ duty: { name, basis, text }, rulings }) => {
    const doubts = rulings.flatMap((ruling) => (ruling.status === 'not-evaluable' ? [ruling.doubt] : []))
    const isBreached = idsWithStatus(rulings, 'breached').length > 0
    return {
      duty: name,
      basis,
      text,
      status: isBreached ? 'breached' : doubts.length > 0 ? 'not-evaluable' : 'met',
      occasions: rulings.length,
      doubted: doubts.length,
      doubts: doubts
        .slice(0, VERDICT_LIMITS.listedDoubts)
        .map(({ reason, entries }) => ({ reason, messages: entries.map(({ id }) => id) })),
    }
  })
}
