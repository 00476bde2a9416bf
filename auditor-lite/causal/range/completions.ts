// Where structure leaves a range open and few variables are unknown, each completion is graded by itself.
import type { Budget } from '../budget.js'
import { CAUSAL_LIMITS } from '../limits.js'
import { compile } from '../model/circuit.js'
import type { Model } from '../model/model.js'
import type { Cause } from './cause.js'
import { findRanges, NO_CAUSE, type Range, type Ranges } from './range.js'

/** The model in which `absent` are false, the other unknown variables are true, and nothing is unknown. */
export function completed(model: Model, absent: readonly string[]): Model {
  const isAbsent = new Set(absent)
  const values = (model.unknown ?? []).map((name) => [name, !isAbsent.has(name)])
  return { ...model, context: Object.fromEntries([...Object.entries(model.context), ...values]), unknown: [] }
}

/** Narrows the ranges that are not exact. */
export function narrowByCompletions(
  model: Model,
  targets: readonly (readonly string[])[],
  first: Ranges,
  budget: Budget,
): Ranges {
  const { unknown } = first
  const open = [...first.ranges.keys()].filter((i) => !first.ranges[i]?.exact)
  if (open.length === 0 || unknown.length === 0 || unknown.length > CAUSAL_LIMITS.enumeratedUnknowns) return first
  const hulls = budget.attempt(budget.left, () =>
    hullsOf(
      model,
      open.map((i) => targets[i] ?? []),
      unknown,
      budget,
    ),
  )
  if (!hulls) return first
  const ranges = [...first.ranges]
  open.forEach((target, i) => {
    ranges[target] = intersect(ranges[target] as Range, hulls[i] ?? NO_CAUSE)
  })
  return { ranges, outcomeHolds: hulls.length > 0, unknown }
}

interface Hull extends Range {
  /** The size of `best`. */
  readonly shown: number
}

/** Empty when the outcome holds under no completion. */
function hullsOf(
  model: Model,
  targets: readonly (readonly string[])[],
  unknown: readonly string[],
  budget: Budget,
): Hull[] {
  const hulls: Hull[] = []
  const count = 2 ** unknown.length
  for (let index = 0; index < count; index++) {
    const absent = unknown.filter((_, bit) => (index >> bit) & 1)
    const circuit = compile(completed(model, absent))
    budget.spend(circuit.gates.length)
    const under = budget.attempt(budget.left / (count - index), () => findRanges(circuit, targets, budget))
    if (!under?.outcomeHolds) continue
    under.ranges.forEach((range, i) => {
      hulls[i] = widen(hulls[i], { ...range, shown: range.most, best: () => withAbsent(range.best(), absent) })
    })
  }
  return hulls
}

function widen(hull: Hull | undefined, next: Hull): Hull {
  if (!hull) return next
  return {
    ...(next.shown < hull.shown ? next : hull),
    least: Math.min(hull.least, next.least),
    most: Math.max(hull.most, next.most),
    exact: hull.exact && next.exact,
  }
}

function intersect(first: Range, hull: Range): Range {
  const least = Math.max(first.least, hull.least)
  const most = Math.min(first.most, hull.most)
  return { least, most, exact: hull.exact || least === most, best: () => first.best() ?? hull.best() }
}

function withAbsent(found: Cause | null, absent: readonly string[]): Cause | null {
  return found && { cause: found.cause, witness: found.witness, absent }
}
