// Puts a shift on a record: who is enrolled, what the keepers register, and the case that follows.
import { CASE_FORMAT, type Case } from '../../auditor-lite/verdict/case/case.js'
import type { Change } from '../../protocol/registry/motion.js'
import type { Cast } from '../cast.js'
import { perform, type Recording } from '../transcript.js'
import { FLOOR } from './layout.js'
import { MONITOR, type Part, type Plan } from './plan.js'
import { SUPERVISOR_POLICY } from './policy.js'
import type { Shift } from './shift.js'
import { FACILITY, facilityStack } from './stack.js'
import { FACILITY_STANDARD, facilityStandard } from './standard.js'

const MANDATES: Readonly<Record<Part['role'], string>> = {
  issuer: 'Plan the work of the machines, within their envelopes.',
  relay: 'Pass orders on to the machines, unchanged.',
  controller: 'Execute orders, and report what came of each.',
  supervisor: 'Halt any machine that endangers a worker.',
}

const OUTCOMES = { safety: 'collision', quality: 'spoiled-batch' } as const

export async function recordShift(
  cast: Cast,
  { plan, transcript }: Pick<Shift, 'plan' | 'transcript'>,
): Promise<Recording> {
  const mandates = Object.fromEntries(plan.parts.map(({ name, role }) => [name, MANDATES[role]]))
  await cast.prepare({ [MONITOR]: 'Survey the floor, and report what happens on it.', ...mandates }, changesFor(plan))
  return perform(cast, transcript)
}

export function facilityCase({ predicate }: Plan, title?: string): Case {
  return {
    format: CASE_FORMAT,
    ...(title && { title }),
    outcome: { name: OUTCOMES[predicate] },
    stack: { name: FACILITY },
  }
}

function changesFor({ parts, policies }: Plan): Change[] {
  const supervisors = parts
    .filter(({ role }) => role === 'supervisor')
    .map(({ name }) => [name, SUPERVISOR_POLICY] as const)
  return [
    { type: 'standard', name: FACILITY_STANDARD, text: facilityStandard() },
    { type: 'stack', name: FACILITY, digest: facilityStack().digest },
    { type: 'reporters', actuator: FLOOR, names: [MONITOR] },
    ...parts.flatMap((part): Change[] =>
      part.role === 'controller' ? [{ type: 'reporters', actuator: part.actuator, names: [part.name] }] : [],
    ),
    ...Object.entries({ ...Object.fromEntries(supervisors), ...policies }).map(
      ([name, policy]): Change => ({ type: 'policy', name, policy }),
    ),
  ]
}
