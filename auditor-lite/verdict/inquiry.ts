// The steps of an audit that lie between the record and the two halves of the verdict.
import type { Dossier } from '../record/evidence/evidence.js'
import { gather } from '../record/evidence/gather.js'
import type { SealedRecord } from '../record/sealed-record.js'
import type { Attribution, Omission, Question } from '../replay/attribution.js'
import type { ReplayStack } from '../replay/stack/stack.js'
import { ASSUMPTIONS } from './assumptions.js'
import type { Outcome } from './case/outcome.js'
import { digestOf } from './digest.js'
import { type Breaches, findBreaches, lookBackOf, rulingsOf } from './duty/breaches.js'
import { idsOf } from './finding/finding.js'
import type { Hearing } from './finding/judge.js'
import { VERDICT_LIMITS } from './limits.js'
import { type PrincipalVerdict, VERDICT_FORMAT, type Verdict } from './verdict.js'

export interface Inquiry {
  readonly record: SealedRecord
  readonly outcome: Outcome
  readonly stack: ReplayStack | null
}

export function gatherEvidence({ record, outcome: { governance, entry } }: Inquiry): Promise<Dossier> {
  const { epoch, terms, roster, displaced } = governance
  const rosters = displaced ? [roster, displaced] : [roster]
  const reach = {
    epoch,
    outcome: { id: entry.id, index: entry.index, time: entry.time },
    from: Math.max(0, entry.time - terms.lookBack),
    to: Math.max(entry.time + terms.lateness, entry.sealedAt),
    before: Math.max(...rosters.map(({ standard }) => lookBackOf(standard))),
    after: terms.lookBack,
    maxEntries: VERDICT_LIMITS.widenedEntries,
  }
  return gather(record, reach, (sofar) => {
    const wants = rosters.map((each) => findBreaches(sofar, each).wants)
    return {
      bodies: [...new Set(wants.flatMap(({ bodies }) => bodies))],
      aftermath: wants.some((each) => each.aftermath),
    }
  })
}

export function hearDuties(inquiry: Inquiry, dossier: Dossier): Hearing {
  const { governance, reservations } = inquiry.outcome
  const stack = stackOf(inquiry)
  const unregistered = stack ? `the stack ${stack.name} was not registered with this digest` : 'no replay stack was run'
  return {
    dossier,
    breaches: findBreaches(dossier, governance.roster),
    displaced: governance.displaced && findBreaches(dossier, governance.displaced),
    lateness: governance.roster.standard.lateness,
    reservations: [
      ...(governance.reservation ? [governance.reservation] : []),
      ...(stack?.registered ? [] : [unregistered]),
      ...reservations,
    ],
  }
}

export function questionOf({ outcome, stack }: Inquiry, { dossier, breaches, displaced }: Hearing): Question {
  const assessments = [...breaches.assessments].map(([name, each]) => ({ name, rulings: rulingsOf(each) }))
  const compliant = assessments.filter(({ rulings }) => rulings.every(({ status }) => status === 'met'))
  return {
    evidence: dossier,
    omissions: omissionsOf(breaches, displaced),
    stack,
    margin: outcome.governance.terms.margin,
    isOutcome: outcome.isOutcome,
    severityOf: outcome.severityOf,
    compliant: new Set(compliant.map(({ name }) => name)),
    breaching: new Set(assessments.flatMap(({ rulings }) => idsOf(rulings, 'breached'))),
  }
}

/** An absence under the standard in force stays a cause under any other, though it may then be no breach. */
function omissionsOf(breaches: Breaches, displaced: Breaches | null): Omission[] {
  const omissions = new Map<string, Omission>()
  for (const omission of [...(displaced?.omissions ?? []), ...breaches.omissions]) {
    if (!omissions.get(omission.id)?.proved) omissions.set(omission.id, omission)
  }
  return [...omissions.values()]
}

export function pronounce(
  inquiry: Inquiry,
  dossier: Dossier,
  causes: Attribution,
  principals: PrincipalVerdict[],
): Verdict {
  const { record, outcome, stack } = inquiry
  const { head, registry, seal } = record
  const { suspect, missing, equivocations } = record.findings()
  const { variables, receipts, certificates, repairs, certification, trials } = causes
  const verdict: Omit<Verdict, 'digest'> = {
    format: VERDICT_FORMAT,
    network: registry.network.id,
    case: { ...(stack && { stack: { name: stack.name } }), ...outcome.incident },
    harm: outcome.harm,
    window: { from: dossier.from, to: dossier.to, closed: head.time >= dossier.to },
    seal: { epoch: head.number, time: head.time, cosigners: seal.cosigners },
    standard: outcome.governance.shown,
    stack: stackOf(inquiry),
    principals,
    suspect,
    // The search for the outcome's report may have read further than the incident.
    missing: missing.filter(({ index }) => dossier.items.has(index)),
    equivocations,
    ...{ variables, receipts, certificates, repairs, certification, trials },
    assumptions: ASSUMPTIONS,
  }
  return { digest: digestOf(verdict), ...verdict }
}

function stackOf({ record, outcome, stack }: Inquiry): Verdict['stack'] {
  if (!stack) return null
  const { name, digest, kind } = stack
  return { name, digest, kind, registered: record.registry.stacks.at(name, outcome.governance.epoch)?.value === digest }
}
