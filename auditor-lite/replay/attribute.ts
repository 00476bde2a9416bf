// slice -> gate -> grade -> certify: who bears how much of the outcome, and what shows it.
import type { Attribution, Certification, Question } from './attribution.js'
import { boundsOf, refutesStructure } from './cause/bounds.js'
import { type Certified, certify, nothingProved } from './cause/certify.js'
import { type Roles, rolesOf } from './cause/completions.js'
import { receiptsOf } from './cause/receipts.js'
import { repairsOf } from './cause/repair.js'
import { BlameShift } from './framing/blame-shift.js'
import { REPLAY_LIMITS } from './limits.js'
import { type Gated, gate, mayBear } from './slice/gate.js'
import { Structure } from './slice/structure.js'
import { idsOf, type Variable, variablesOf } from './slice/variables.js'
import { Replayer } from './stack/replayer.js'
import { sceneOf } from './stack/scene.js'

const UNCERTIFIED: Certification = {
  basis: 'none',
  exact: false,
  monotonicityRefuted: false,
  structureRefuted: false,
  mismatch: null,
  actionMatch: null,
  replays: { grading: 0, certificates: 0, repairs: 0 },
  certificatesComplete: false,
}

export async function attribute(question: Question): Promise<Attribution> {
  const { evidence, omissions, stack } = question
  const gated = gate(evidence)
  if (stack) {
    const scene = sceneOf(evidence, omissions, gated)
    return Replayer.using(stack, scene, question, (replayer) => attributeByReplay(question, gated, replayer))
  }
  const variables = variablesOf(evidence, gated, omissions, {})
  const readings = [nothingProved(variables.filter(({ gate }) => mayBear(gate)))]
  const bounds = boundsOf(evidence, variables, new Structure(evidence, gated, variables), readings, 'there is no stack')
  return { ...bounds, receipts: [], trials: [], certificates: [], repairs: [], certification: UNCERTIFIED }
}

async function attributeByReplay(
  question: Question,
  gated: ReadonlyMap<number, Gated>,
  replayer: Replayer,
): Promise<Attribution> {
  const { evidence, omissions } = question
  const { stack, session } = replayer
  const variables = variablesOf(evidence, gated, omissions, session.interventions)
  const roles = rolesOf(variables, unreplayableIn(question, gated, replayer))
  const structure = new Structure(evidence, gated, variables)
  const isMonotone = session.monotone ?? stack.monotone
  const budget = stack.budget ?? REPLAY_LIMITS.trials[stack.kind]
  const certified = await certify({ replayer, structure, isMonotone }, variables, roles, budget)
  const { readings, certifier, isEnumerated, mismatch, actionMatch } = certified
  const bounds = boundsOf(evidence, variables, structure, readings, doubtOf(certified, roles, variables))
  const receipts = await receiptsOf(replayer, readings)
  const grading = replayer.runs

  const realised = isEnumerated ? readings[0]?.search : null
  const deviating = new Set(session.deviations)
  const deviations = variables.filter(({ id }) => deviating.has(id))
  const blameShift = new BlameShift(certifier, question, roles, deviations)
  // A certificate compares runs, so it needs the one run that really took place.
  if (realised && readings.length === 1) await blameShift.search(realised)
  else blameShift.isComplete = deviations.length === 0
  const certificates = replayer.runs - grading
  const advice = realised ? await repairsOf(replayer, realised, roles) : { repairs: [], trials: [] }

  const basis = certifier.isMonotone ? 'monotone' : 'exhaustive'
  return {
    ...bounds,
    receipts: receipts.receipts,
    trials: stack.kind === 'hosted' ? replayer.sampled : [...receipts.trials, ...blameShift.trials, ...advice.trials],
    certificates: blameShift.certificates,
    repairs: advice.repairs,
    certification: {
      basis: readings.some(({ search }) => search) ? basis : 'none',
      exact: readings.every(({ isExact }) => isExact),
      monotonicityRefuted: isMonotone && !certifier.isMonotone,
      structureRefuted: refutesStructure(bounds.variables),
      mismatch,
      actionMatch,
      replays: { grading, certificates, repairs: replayer.runs - grading - certificates },
      certificatesComplete: blameShift.isComplete,
    },
  }
}

function unreplayableIn(
  { evidence }: Question,
  gated: ReadonlyMap<number, Gated>,
  { session, scene }: Replayer,
): Set<string> {
  const missing = scene.messages.filter(({ content, kind }) => content === null && kind !== 'receipt')
  const bearing = [...gated].flatMap(([index, each]) => (mayBear(each) && evidence.entries.get(index)?.id) || [])
  const removable = missing.filter(({ id, kind }) => kind === 'command' && session.interventions[id] === 'absent')
  const needed = new Set(session.unreplayable ?? [...bearing, ...idsOf(removable)])
  return new Set(idsOf(missing).filter((id) => needed.has(id)))
}

function doubtOf(
  { mismatch, readings, isEnumerated }: Certified,
  roles: Roles,
  variables: readonly Variable[],
): string {
  if (mismatch !== null) return 'the replay differs from the record'
  if (roles.blind.length > 0) return 'a missing message cannot be replayed'
  if (readings.length > 1 || (!isEnumerated && roles.doubtful.length > 0))
    return 'other evidence is missing or in doubt'
  if (readings.some(({ search }) => search && !search.findings.isFirm)) return 'the samples leave it open'
  if (readings.some(({ isExact }) => !isExact)) return 'the replays that could be made leave it open'
  const isFixed = variables.some(({ gate, becomes, kind }) => mayBear(gate) && becomes === null && kind !== 'report')
  return isFixed ? 'the stack cannot intervene on all of the slice' : 'other evidence is missing or in doubt'
}
