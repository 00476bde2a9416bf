// The modified Halpern-Pearl test (Halpern 2015), graded as by Chockler and Halpern (2004). A cause is a set X of
// candidates whose flip averts the outcome while a witness W is held at its actual values, and of which no proper
// subset does so under any witness. A variable's grade is the largest 1/(|X| + |W|) over the causes that hold it.
import { Budget, type Progress } from './budget.js'
import { type Fraction, fractionOf } from './fraction.js'
import { CAUSAL_LIMITS } from './limits.js'
import { compile } from './model/circuit.js'
import { contract } from './model/contraction.js'
import type { Model } from './model/model.js'
import type { Cause } from './range/cause.js'
import { narrowByCompletions } from './range/completions.js'
import { findRanges, type Range } from './range/range.js'

export type { Cause, Progress }

export interface GradeOptions {
  /** Named sets of variables, such as each principal's messages. A group's grade is the largest of its members'. */
  readonly groups?: ReadonlyMap<string, readonly string[]>
  /** The steps that the search may take. */
  readonly budget?: number
  readonly onProgress?: (progress: Progress) => void
}

export interface Grade {
  readonly lower: Fraction
  readonly upper: Fraction
  /** False when the budget ran out: the bounds then hold, but may be wider than the range over completions. */
  readonly exact: boolean
  /** The best cause found, whose grade is `upper` when `exact`. Built on demand, as it may be as large as the model. */
  best(): Cause | null
}

export interface Grading {
  /** Every variable but the outcome. */
  readonly variables: ReadonlyMap<string, Grade>
  readonly groups: ReadonlyMap<string, Grade>
  /** False when the outcome is shown to come about under no completion. Every grade is then 0. */
  readonly outcomeHolds: boolean
  readonly exact: boolean
  readonly steps: number
}

export function gradeModel(model: Model, options: GradeOptions = {}): Grading {
  const groups = [...(options.groups ?? [])]
  const { circuit, representatives } = contract(compile(model), groups)
  const standIn = (name: string): string => representatives.get(name) ?? name
  const names = [...circuit.variables.keys()].filter((name) => name !== model.outcome.variable)
  const targets = [...names.map((name) => [standIn(name)]), ...groups.map(([, members]) => members.map(standIn))]
  const budget = new Budget(options.budget ?? CAUSAL_LIMITS.steps, options.onProgress)
  const { ranges, outcomeHolds } = narrowByCompletions(model, targets, findRanges(circuit, targets, budget), budget)
  const gradeAt = (i: number): Grade => gradeOf(ranges[i] as Range)
  return {
    variables: new Map(names.map((name, i) => [name, asPart(gradeAt(i), standIn(name), name)])),
    groups: new Map(groups.map(([name], i) => [name, gradeAt(names.length + i)])),
    outcomeHolds,
    exact: ranges.every((range) => range.exact),
    steps: budget.steps,
  }
}

function gradeOf({ least, most, exact, best }: Range): Grade {
  return { lower: fractionOf(most), upper: fractionOf(least), exact, best }
}

/** A part has its representative's grade, and takes its place in the cause. */
function asPart(grade: Grade, representative: string, part: string): Grade {
  if (part === representative) return grade
  const best = (): Cause | null => {
    const found = grade.best()
    return found && { ...found, cause: found.cause.map((name) => (name === representative ? part : name)) }
  }
  return { ...grade, best }
}
