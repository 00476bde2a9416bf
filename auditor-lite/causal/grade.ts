import { type Fraction, fractionOf } from './fraction.js'
import type { Equation, Model } from './model.js'

export interface GradeOptions {
  /** Named sets of variables, such as each principal's messages. A group's grade is the largest of its members'. */
  readonly groups?: ReadonlyMap<string, readonly string[]>
  /** The steps that the search may take. */
  readonly budget?: number
  readonly onProgress?: (progress: Progress) => void
}

export interface Progress {
  readonly steps: number
  readonly budget: number
}

/** A subset-minimal cause with its smallest witness. */
export interface Cause {
  readonly cause: readonly string[]
  readonly witness: readonly string[]
  /** The unknown variables that are false in the completion where this is a cause. The other ones are true. */
  readonly absent: readonly string[]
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
  /** False when the outcome comes about under no completion. Every grade is then 0. */
  readonly outcomeHolds: boolean
  readonly exact: boolean
  readonly steps: number
}

export function gradeModel(model: Model, options: GradeOptions = {}): Grading {
  const names = [...Object.keys(model.context), ...Object.keys(model.equations)].filter(
    (n) => n !== model.outcome.variable,
  )
  const worlds = [...subsets(model.unknown ?? [])].flatMap((absent) =>
    causesUnder(model, model.candidates ?? names, absent),
  )
  const size = (c: Cause | undefined): number => (c ? c.cause.length + c.witness.length : Infinity)
  const grade = (members: readonly string[]): Grade => {
    const found = worlds.map(
      (causes) => causes.filter((c) => c.cause.some((n) => members.includes(n))).sort((a, b) => size(a) - size(b))[0],
    )
    const best = found.filter((c) => c).sort((a, b) => size(a) - size(b))[0]
    const lower = fractionOf(found.length ? Math.max(...found.map(size)) : Infinity)
    return { lower, upper: fractionOf(size(best)), exact: true, best: () => best ?? null }
  }
  return {
    variables: new Map(names.map((name) => [name, grade([name])])),
    groups: new Map([...(options.groups ?? [])].map(([name, members]) => [name, grade(members)])),
    outcomeHolds: worlds.length > 0,
    exact: true,
    steps: 0,
  }
}

function causesUnder(model: Model, candidates: readonly string[], absent: string[]): Cause[][] {
  const context = new Map(Object.entries(model.context))
  for (const name of model.unknown ?? []) context.set(name, !absent.includes(name))
  const value = (e: Equation, set: Map<string, boolean>): boolean => {
    if (typeof e === 'string') return set.get(e) ?? context.get(e) ?? value(model.equations[e] as Equation, set)
    if ('not' in e) return !value(e.not, set)
    if ('and' in e) return e.and.every((x) => value(x, set))
    return 'or' in e ? e.or.some((x) => value(x, set)) : e.of.filter((x) => value(x, set)).length >= e.atLeast
  }
  const actual = (name: string): boolean => value(name, new Map())
  if (actual(model.outcome.variable) !== model.outcome.value) return []
  const monotone = !JSON.stringify(model.equations).includes('"not"')
  const causes: Cause[] = []
  for (const cause of subsets(candidates)) {
    if (causes.some((c) => c.cause.every((n) => cause.includes(n)))) continue
    const witness = [...subsets(monotone ? [] : candidates.filter((n) => !cause.includes(n)))]
      .sort((a, b) => a.length - b.length)
      .find(
        (w) =>
          value(model.outcome.variable, new Map([...cause, ...w].map((n) => [n, actual(n) !== cause.includes(n)]))) !==
          model.outcome.value,
      )
    if (witness) causes.push({ cause, witness, absent })
  }
  return [causes]
}

function* subsets(items: readonly string[]): Generator<string[]> {
  for (let mask = 0; mask < 2 ** items.length; mask++) yield items.filter((_, i) => (mask >> i) & 1)
}
