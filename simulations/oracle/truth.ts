// Ground truth, written from the definitions. Nothing in this folder reaches auditor-lite/: the oracle re-executes
// the generator's own incident under every set of flips, and never reads a record.
import type { Line } from '../transcript.js'
import { causesByDefinition } from './definition.js'
import { isMonotone, minimalTransversals, primeImplicants } from './implicants.js'
import { everySet, membersOf, sizeOf, type VariableSet } from './sets.js'

export interface Variable {
  readonly principal: string
  readonly type: 'message' | 'omission'
  /** The message, or the trigger that went unanswered. */
  readonly line: Line
  readonly breaches: boolean
}

export interface Reexecution {
  readonly variables: readonly Variable[]
  isHarmed(flipped: VariableSet, frozen: VariableSet): boolean
  /** Those that come out otherwise because of these flips. Freezing any other changes nothing. */
  affectedBy(flipped: VariableSet): VariableSet
}

export interface Cause {
  readonly members: readonly Variable[]
  /** Its members and its smallest witness together. */
  readonly size: number
}

/** By principal. Whoever is left out stands at 0. */
export type Profile = ReadonlyMap<string, number>

export interface Truth {
  /** Every minimal cause. */
  readonly causes: readonly Cause[]
  readonly grades: ReadonlyMap<Variable, number>
  readonly causal: Profile
  /** The causal profile of those whose breach is itself in a cause. */
  readonly culpable: Profile
}

export function truthOf(incident: Reexecution): Truth {
  const causes = causesOf(incident).map(({ set, size }) => ({ members: membersOf(set, incident.variables), size }))
  const grades = new Map<Variable, number>()
  const causal = new Map<string, number>()
  for (const { members, size } of causes) {
    for (const variable of members) {
      grades.set(variable, Math.max(grades.get(variable) ?? 0, 1 / size))
      causal.set(variable.principal, Math.max(causal.get(variable.principal) ?? 0, 1 / size))
    }
  }
  const culprits = [...grades.keys()].filter(({ breaches }) => breaches).map(({ principal }) => principal)
  return { causes, grades, causal, culpable: new Map([...causal].filter(([name]) => culprits.includes(name))) }
}

// On a monotone incident the causes are the minimal transversals of the prime implicants, and need no witness
// (Supplementary Note 2). A halt or a vote can break monotonicity, and then the definition itself is searched.
function causesOf(incident: Reexecution): { set: VariableSet; size: number }[] {
  const count = incident.variables.length
  const sets = everySet(count)
  const harmed = sets.map((flipped) => incident.isHarmed(flipped, 0))
  const harmedAlone = (): boolean[] => sets.map((flipped) => incident.isHarmed(flipped, sets.length - 1 - flipped))
  if (!isMonotone(harmed, count) || !isMonotone(harmedAlone(), count)) return causesByDefinition(incident)
  return minimalTransversals(primeImplicants(harmed, count), count).map((set) => ({ set, size: sizeOf(set) }))
}
