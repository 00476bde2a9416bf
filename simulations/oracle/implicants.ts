// Each function takes the outcome's whole truth table: `harmed[flipped]`.
import { everyLessOne, everySet, type VariableSet } from './sets.js'

/** Whether flipping one more never brings the harm back. */
export function isMonotone(harmed: readonly boolean[], count: number): boolean {
  return everySet(count).every(
    (flipped) => !harmed[flipped] || everyLessOne(flipped, (fewer) => harmed[fewer] === true),
  )
}

/** The minimal sets that suffice for the harm when all else is flipped. */
export function primeImplicants(harmed: readonly boolean[], count: number): VariableSet[] {
  const suffices = (kept: VariableSet): boolean => harmed[harmed.length - 1 - kept] === true
  return minimalSets(count, suffices)
}

/** None, if an edge is empty: no flip averts a harm that needs nobody. */
export function minimalTransversals(edges: readonly VariableSet[], count: number): VariableSet[] {
  return minimalSets(count, (set) => edges.every((edge) => (edge & set) !== 0))
}

/** @param holds of every superset of a set that it holds of */
function minimalSets(count: number, holds: (set: VariableSet) => boolean): VariableSet[] {
  return everySet(count).filter((set) => holds(set) && everyLessOne(set, (smaller) => !holds(smaller)))
}
