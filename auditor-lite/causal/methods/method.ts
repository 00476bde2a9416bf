// What each of the three methods tells of a module. A size is |X| + |W|, where a leaf counts as its cost.
import type { Bit } from '../model/gate.js'
import type { Node } from '../plan/reduce.js'

/** Which end of the range over completions is sought. The least size gives the upper grade. */
export type End = 'least' | 'most'

/** The size where no completion gives the values asked for. It survives addition. No cause at all is Infinity. */
export const IMPOSSIBLE = Number.NaN

export function isPossible(size: number): boolean {
  return !Number.isNaN(size)
}

/** Whether `size` is possible, and further towards `end` than `other` is. */
export function surpasses(end: End, size: number, other: number): boolean {
  return isPossible(size) && (!isPossible(other) || (end === 'least' ? size < other : size > other))
}

/** The size of a leaf's cheapest cause, when `value` is its actual value. */
export type Costs = (leaf: Node, value: Bit) => number

/** The actual value of each of a module's leaves. */
export type Completion = (leaf: Node) => Bit

/** A node with an actual value. The value of a candidate that is not a leaf is of no account. */
export interface Setting {
  readonly node: Node
  readonly value: Bit
}

/** One minimal cause within a module, without the lever that it was asked to hold. */
export interface Choice {
  readonly flipped: readonly Setting[]
  readonly held: readonly Node[]
  readonly completion: Completion
}

export interface Sizes {
  /** The size of the cheapest cause. */
  readonly whole: number
  /** The size of the cheapest minimal cause that holds the lever, less the lever's own cost. */
  rest(lever: Setting): number
  /** The cause behind `rest` or, without a lever, behind `whole`. That size must be finite. */
  choose(lever?: Setting): Choice
  /** Any completion that gives the root its value. */
  anyCompletion(): Completion
}

export interface Method {
  /** False once it has had to settle for bounds: a least size that may be too small, a most size too large. */
  readonly exact: boolean
  /** The sizes over the completions under which the root's actual value is `value`. */
  measure(value: Bit, costs: Costs, end: End): Sizes
}

/** Sizes for which no cause or completion can be shown. */
export function boundsOnly(whole: number, rest: number): Sizes {
  const none = (): never => {
    throw new Error('a bound has no cause behind it')
  }
  return { whole, rest: () => rest, choose: none, anyCompletion: none }
}

export const NO_COMPLETION = boundsOnly(IMPOSSIBLE, IMPOSSIBLE)

export function isOpen(leaf: Node, costs: Costs): boolean {
  return isPossible(costs(leaf, 0)) && isPossible(costs(leaf, 1))
}

/** A value that the leaf can have: true, where it can have either. */
export function usualValue(leaf: Node, costs: Costs): Bit {
  return isPossible(costs(leaf, 1)) ? 1 : 0
}
