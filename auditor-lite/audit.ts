// From a sealed record to a verdict, each step a function of the last.
import type { Dossier } from './record/evidence/evidence.js'
import type { SealedRecord } from './record/sealed-record.js'
import { attribute } from './replay/attribute.js'
import type { Question, Trial } from './replay/attribution.js'
import type { ReplayStack } from './replay/stack/stack.js'
import type { Case } from './verdict/case/case.js'
import { findOutcome } from './verdict/case/outcome.js'
import { judge } from './verdict/finding/judge.js'
import { unbounded } from './verdict/finding/unbounded.js'
import { hearDuties, pronounce, questionOf } from './verdict/inquiry.js'
import type { Standard } from './verdict/standard/standard.js'
import type { Verdict } from './verdict/verdict.js'

interface RecordAuditOptions {
  /** One that the investigator declares. */
  readonly standard?: Standard | undefined
  /** On a hosted stack: the samples of an earlier audit, which are used and not drawn again. */
  readonly recorded?: readonly Trial[] | undefined
}

export interface Audit {
  readonly verdict: Verdict
  /** @internal */
  readonly evidence: Dossier
  /** @internal What was asked of the stack, so that a receipt can be run again. */
  readonly question: Question
}

export async function audit(
  record: SealedRecord,
  incident: Case,
  stack: ReplayStack | null,
  options?: RecordAuditOptions,
): Promise<Verdict> {
  return (await auditWithEvidence(record, incident, stack, options)).verdict
}

export async function auditWithEvidence(
  record: SealedRecord,
  incident: Case,
  stack: ReplayStack | null,
  { standard, recorded }: RecordAuditOptions = {},
): Promise<Audit> {
  const inquiry = { record, stack, outcome: await findOutcome(record, incident, standard) }
  // Duties come before causes because an omission, which is a cause like any other, exists only under a duty.
  const hearing = await hearDuties(inquiry)
  const evidence = hearing.dossier
  const question = { ...questionOf(inquiry, hearing), ...(recorded && { recorded }) }
  const graded = await attribute(question)
  const causes = inquiry.outcome.isSurelyFirst ? graded : unbounded(graded, hearing.breaches.assessments.keys())
  return { verdict: pronounce(inquiry, evidence, causes, judge(causes, hearing)), evidence, question }
}
