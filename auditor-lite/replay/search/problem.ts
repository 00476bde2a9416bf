// What the two searches for causes take and give. Variables are numbered from 0.
import type { Budget } from '../stack/budget.js'
import type { Answer } from '../stack/sampling.js'

export interface Problem {
  /** For each variable, the number of its act. A cause's size counts acts, so repeats dilute nobody. */
  readonly acts: readonly number[]
  /** Causes larger than this are of no interest. */
  readonly ceiling: number
  readonly budget: Budget
  test(flipped: readonly number[], frozen?: readonly string[]): Promise<Answer>
  freezable?(flipped: readonly number[], frozen: readonly string[]): Promise<string[]>
  /** Variables that should suffice for the outcome, none of them in `flipped`. It may be wrong. */
  proposeSufficient?(flipped: readonly number[]): number[] | undefined
  /** What should be a cause that holds the variable. It may be wrong. */
  proposeCause?(variable: number): number[] | undefined
}

export interface Cause {
  readonly members: readonly number[]
  readonly witness: readonly string[]
  readonly size: number
  /** The members that replay shows to be needed. Only they get a lower bound from it. */
  readonly needed: readonly number[]
}

/** The causes found so far, and what they say of each variable. A size of Infinity is a grade of 0. */
export class Findings {
  readonly causes: Cause[] = []
  /** Every cause that is smaller than this has been accounted for. */
  unexplored = 1
  /** False once samples have left an answer open. Then nothing is ruled out. */
  isFirm = true
  /** Whether the search ended of itself, within its budget. */
  isFinished = false
  private readonly proved = new Map<number, Cause>()
  private readonly possible = new Map<number, number>()

  constructor(private readonly problem: Problem) {}

  async test(flipped: readonly number[], frozen?: readonly string[]): Promise<Answer> {
    const answer = flipped.length === 0 ? 'held' : await this.problem.test(flipped, frozen)
    if (answer !== 'averted' && answer !== 'held') this.isFirm = false
    return answer
  }

  sizeOf(members: readonly number[]): number {
    return new Set(members.map((member) => this.problem.acts[member])).size
  }

  /** Whether a cause of this size would raise the lower bound of any of these. */
  wouldRaise(members: readonly number[], size: number): boolean {
    return members.some((member) => size < this.provedSize(member))
  }

  add(cause: Cause): void {
    this.causes.push(cause)
    for (const member of cause.needed) if (cause.size < this.provedSize(member)) this.proved.set(member, cause)
    for (const member of cause.members) {
      this.possible.set(member, Math.min(cause.size, this.possible.get(member) ?? Infinity))
    }
  }

  /** Whether no cause that is still unexplored could matter. */
  get isSettled(): boolean {
    if (this.unexplored > this.problem.ceiling) return true
    return this.problem.acts.every((_, variable) => this.provedSize(variable) <= this.unexplored)
  }

  /** The smallest cause in which the variable is shown to be needed. */
  causeOf(variable: number): Cause | undefined {
    return this.proved.get(variable)
  }

  provedSize(variable: number): number {
    return this.proved.get(variable)?.size ?? Infinity
  }

  /** No cause that holds the variable is smaller than this. */
  leastSize(variable: number): number {
    return this.isFirm ? Math.min(this.possible.get(variable) ?? Infinity, this.unexplored) : 1
  }
}

export function without<T>(items: readonly T[], left: Iterable<T>): T[] {
  const out = new Set(left)
  return items.filter((item) => !out.has(item))
}

/** Numbers the distinct values in the order in which they first appear. */
export function numbered(values: readonly string[]): number[] {
  const numbers = new Map([...new Set(values)].map((value, i) => [value, i]))
  return values.map((value) => numbers.get(value) as number)
}
