// The modified Halpern-Pearl test, read straight off its definition: every completion, every set of flips, every
// witness. It checks the causal engine, so it imports nothing, not even the engine's types.

export type Formula =
  | string
  | { readonly not: Formula }
  | { readonly and: readonly Formula[] }
  | { readonly or: readonly Formula[] }
  | { readonly atLeast: number; readonly of: readonly Formula[] }

export interface SmallModel {
  readonly context: Readonly<Record<string, boolean>>
  readonly equations: Readonly<Record<string, Formula>>
  readonly outcome: { readonly variable: string; readonly value: boolean }
  readonly candidates?: readonly string[]
  readonly unknown?: readonly string[]
}

export interface Reading {
  /** The unknown variables that are false. */
  readonly absent: readonly string[]
  /** Every minimal cause, with its size together with its smallest witness. */
  readonly causes: readonly { readonly cause: readonly string[]; readonly size: number }[]
  averts(cause: readonly string[], witness: readonly string[]): boolean
}

/** One for each completion under which the outcome holds. The model may have at most 31 variables. */
export function readingsOf(model: SmallModel): Reading[] {
  const names = [...Object.keys(model.context), ...Object.keys(model.equations)]
  const maskOf = (some: readonly string[]): number => some.reduce((mask, name) => mask | (1 << names.indexOf(name)), 0)
  const namesIn = (mask: number): string[] => names.filter((_, i) => (mask >> i) & 1)
  const solve = solverOf(model, names)
  const variables = [...names.keys()]
  const outcomeAlone = [names.indexOf(model.outcome.variable)]
  const context = maskOf(Object.keys(model.context))
  const unknown = maskOf(model.unknown ?? [])
  const outcome = maskOf([model.outcome.variable])
  const recorded = maskOf(Object.keys(model.context).filter((name) => model.context[name]))
  const candidates = maskOf(model.candidates ?? names) & ~outcome
  // As numbers, a set's subsets all come before it.
  const choices = subsets(candidates).reverse()
  return subsets(unknown).flatMap((absent) => {
    const actual = solve(context, (recorded | unknown) & ~absent, variables)
    if (((actual & outcome) !== 0) !== model.outcome.value) return []
    const averts = (cause: number, witness: number): boolean =>
      ((solve(context | cause | witness, actual ^ cause, outcomeAlone) ^ actual) & outcome) !== 0
    const causes: { cause: number; size: number }[] = []
    for (const cause of choices) {
      if (causes.some((smaller) => (smaller.cause & ~cause) === 0)) continue
      const witnesses = subsets(candidates & ~cause).filter((witness) => averts(cause, witness))
      if (witnesses.length > 0) causes.push({ cause, size: count(cause) + Math.min(...witnesses.map(count)) })
    }
    return {
      absent: namesIn(absent),
      causes: causes.map(({ cause, size }) => ({ cause: namesIn(cause), size })),
      averts: (cause, witness) => averts(maskOf(cause), maskOf(witness)),
    } satisfies Reading
  })
}

/** The range, over the readings, of the best grade among `members`. */
export function intervalOf(readings: readonly Reading[], members: readonly string[]): { lower: string; upper: string } {
  const sizes = readings.map(({ causes }) =>
    Math.min(...causes.filter(({ cause }) => cause.some((name) => members.includes(name))).map(({ size }) => size)),
  )
  const text = (size: number): string => (!Number.isFinite(size) ? '0' : size === 1 ? '1' : `1/${size}`)
  return { lower: text(Math.max(...sizes)), upper: text(Math.min(...sizes)) }
}

/**
 * Sets of variables are bit masks. Gives the true ones, of those `asked` for and what they read, when the variables
 * in `fixed` have the values in `values`.
 */
type Solver = (fixed: number, values: number, asked: readonly number[]) => number

function solverOf(model: SmallModel, names: readonly string[]): Solver {
  let solved = 0
  let truth = 0
  const testOf = (formula: Formula): (() => boolean) => {
    if (typeof formula === 'string') return variables[names.indexOf(formula)] as () => boolean
    if ('not' in formula) {
      const test = testOf(formula.not)
      return () => !test()
    }
    const tests = ('and' in formula ? formula.and : 'or' in formula ? formula.or : formula.of).map(testOf)
    if ('and' in formula) return () => tests.every((test) => test())
    if ('or' in formula) return () => tests.some((test) => test())
    return () => tests.reduce((sum, test) => sum + Number(test()), 0) >= formula.atLeast
  }
  const variables = names.map((_, i) => (): boolean => {
    if (!((solved >> i) & 1) && equations[i]?.()) truth |= 1 << i
    solved |= 1 << i
    return ((truth >> i) & 1) === 1
  })
  const formulas = new Map(Object.entries(model.equations))
  const equations = names.map((name) => (formulas.has(name) ? testOf(formulas.get(name) as Formula) : undefined))
  return (fixed, values, asked) => {
    solved = fixed
    truth = values & fixed
    for (const i of asked) variables[i]?.()
    return truth
  }
}

/** From the whole set down to the empty one. */
function subsets(mask: number): number[] {
  const all = [mask]
  for (let subset = mask; subset > 0; all.push(subset)) subset = (subset - 1) & mask
  return all
}

function count(mask: number): number {
  return mask === 0 ? 0 : 1 + count(mask & (mask - 1))
}
