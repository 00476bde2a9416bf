// Large causal models whose grades are known in closed form.
import { type Fraction, fractionOf } from '../../auditor-lite/causal/fraction.js'
import type { Equation, Model } from '../../auditor-lite/causal/model/model.js'
import { Random } from '../random.js'

export interface Family {
  readonly model: Model
  gradeOf(variable: string): Fraction
}

export function numbered(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, i) => `${prefix}${i}`)
}

/** The context is all true, and the outcome is that `harm` is. */
export function harmModel(context: readonly string[], equations: readonly (readonly [string, Equation])[]): Model {
  return {
    context: Object.fromEntries(context.map((name) => [name, true])),
    equations: Object.fromEntries(equations),
    outcome: { variable: 'harm', value: true },
  }
}

/** A full binary tree of `or`, with 2^levels - 1 variables. A cause takes one sibling at each level above. */
export function orTree(levels: number): Family {
  const nameOf = (i: number): string => (i === 1 ? 'harm' : `n${i}`)
  const firstLeaf = 2 ** (levels - 1)
  const leaves = Array.from({ length: firstLeaf }, (_, i) => nameOf(firstLeaf + i))
  const gates = Array.from({ length: firstLeaf - 1 }, (_, i) => i + 1)
  return {
    model: harmModel(
      leaves,
      gates.map((i) => [nameOf(i), { or: [nameOf(2 * i), nameOf(2 * i + 1)] }]),
    ),
    gradeOf: (name) => fractionOf(Number(name.slice(1)).toString(2).length),
  }
}

/** `needed` of `width` true inputs suffice. */
export function threshold(needed: number, width: number): Family {
  const inputs = numbered('v', width)
  const equation = needed === 1 ? { or: inputs } : { atLeast: needed, of: inputs }
  return { model: harmModel(inputs, [['harm', equation]]), gradeOf: () => fractionOf(width - needed + 1) }
}

/** Each link repeats the one before it and, with `shared`, needs the first as well. */
export function chain(length: number, shared = false): Family {
  const links = [...numbered('c', length), 'harm']
  const equationOf = (before: string): Equation => (shared ? { and: [before, 'c0'] } : before)
  const equations = links.slice(1).map((name, i) => [name, equationOf(`c${i}`)] as const)
  return { model: harmModel(['c0'], equations), gradeOf: () => '1' }
}

/** Throwers of whom each hits unless an earlier one has. The first is a cause while all later hits are held. */
export function preemption(throwers: number): Family {
  const hits = numbered('hit', throwers)
  const equations = hits.map(
    (hit, i) => [hit, { and: [`throw${i}`, ...hits.slice(0, i).map((earlier) => ({ not: earlier }))] }] as const,
  )
  return {
    model: harmModel(numbered('throw', throwers), [...equations, ['harm', { or: hits }]]),
    gradeOf: (name) => (name === 'throw0' || name === 'hit0' ? fractionOf(throwers) : '0'),
  }
}

/** Any of many random sets suffices, so that a cause is a hitting set. At size, no known method finds the smallest. */
export function hittingSets(variables: number, sets: number, setSize: number): Model {
  const random = new Random('hitting sets', variables, sets, setSize)
  const inputs = numbered('v', variables)
  const or = Array.from({ length: sets }, () => ({ and: random.shuffle(inputs).slice(0, setSize) }))
  return harmModel(inputs, [['harm', { or }]])
}
