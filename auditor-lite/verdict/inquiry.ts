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
import { idsWithStatus } from './duty/ruling.js'
import type { Hearing } from './finding/judge.js'
import { VERDICT_LIMITS } from './limits.js'
import { type PrincipalVerdict, VERDICT_FORMAT, VERDICT_RULES, type Verdict } from './verdict.js'

export interface Inquiry {
  readonly record: SealedRecord
  readonly outcome: Outcome
  readonly stack: ReplayStack | null
}

/** What a duty needs next depends on what it has read, so the duties are asked again after each fetch. */
export async function hearDuties(inquiry: Inquiry): Promise<Hearing> {
  const { governance, entry } = inquiry.outcome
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
  let found: Breaches[] = []
  const dossier = await gather(inquiry.record, reach, (sofar) => {
    found = rosters.map((each) => findBreaches(sofar, each))
    return {
      bodies: [...new Set(found.flatMap(({ wants }) => wants.bodies))],
      aftermath: found.some(({ wants }) => wants.aftermath),
    }
  })
  return {
    dossier,
    breaches: found[0] as Breaches,
    displaced: found[1] ?? null,
    lateness: roster.standard.lateness,
    reservations: reservationsOf(inquiry),
  }
}

/** Law 11: whatever the accuser could have chosen makes every finding provisional. */
function reservationsOf(inquiry: Inquiry): string[] {
  const { governance, names, reservations } = inquiry.outcome
  const { stack } = inquiry
  const ofStack = [
    !stack && 'no replay stack was run',
    stack && !stackOf(inquiry)?.registered && `the stack ${stack.name} was not registered with this digest`,
    stack?.outcome !== undefined &&
      !names.includes(stack.outcome) &&
      `the stack models an outcome named ${stack.outcome}, and the standard does not define this one by that name`,
  ]
  return [governance.reservation, ...ofStack, ...reservations].filter((each) => typeof each === 'string')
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
    breaching: new Set(assessments.flatMap(({ rulings }) => idsWithStatus(rulings, 'breached'))),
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
    rules: VERDICT_RULES,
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
