import { everySet, sizeOf, subsetsOf, type VariableSet } from './sets.js'
import type { Reexecution } from './truth.js'

/**
 * The modified Halpern-Pearl test, tried on every set: a cause is a minimal set whose flip averts the harm while
 * some witness is held as it was.
 */
export function causesByDefinition({
  variables,
  isHarmed,
  affectedBy,
}: Reexecution): { set: VariableSet; size: number }[] {
  const causes: { set: VariableSet; size: number }[] = []
  // As numbers, a set's subsets all come before it.
  for (const set of everySet(variables.length)) {
    if (causes.some((cause) => (cause.set & set) === cause.set)) continue
    const witnesses = subsetsOf(affectedBy(set)).filter((frozen) => !isHarmed(set, frozen))
    if (witnesses.length > 0) causes.push({ set, size: sizeOf(set) + Math.min(...witnesses.map(sizeOf)) })
  }
  return causes
}
