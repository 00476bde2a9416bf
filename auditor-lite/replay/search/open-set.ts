// What replays have taught of a monotone stack, and the smallest intervention of which they say nothing yet.
// Flipping a set is known to avert the outcome if it holds a cause, and known not to if it misses a sufficient set.
// So the open sets are those that hit every sufficient set and hold no cause: a hitting-set problem.

import { REPLAY_LIMITS } from '../limits.js'
import { Budget } from '../stack/budget.js'

type Sets = readonly (readonly number[])[]

const FREE = 0
const CHOSEN = 1
const BARRED = 2

export class Knowledge {
  readonly causes: (readonly number[])[] = []
  readonly sufficient: (readonly number[])[] = []
  private readonly steps = new Budget(REPLAY_LIMITS.steps)

  constructor(private readonly acts: readonly number[]) {}

  /**
   * An open set with the fewest acts, none of whose subsets is open; undefined if all is known.
   * @param least no open set has fewer acts, so one of this size ends the search
   * @param isWanted variables to try first
   */
  smallestOpen(least: number, isWanted: (variable: number) => boolean): number[] | undefined {
    let best: number[] | undefined
    let bestSize = Infinity
    const pending: { state: Uint8Array; unhit: Sets }[] = [
      { state: new Uint8Array(this.acts.length), unhit: this.sufficient },
    ]
    for (let node = pending.pop(); node && bestSize > least; node = pending.pop()) {
      const { state } = node
      const unhit = this.propagate(state, node.unhit)
      if (!unhit) continue
      const chosen = [...state.keys()].filter((variable) => state[variable] === CHOSEN)
      const taken = new Set(chosen.map((variable) => this.acts[variable]))
      if (taken.size + this.disjointCount(unhit, taken) >= bestSize) continue
      if (unhit.length === 0) {
        best = chosen
        bestSize = taken.size
        continue
      }
      const narrowest = unhit.reduce((a, b) => (b.length < a.length ? b : a))
      const variable = narrowest.find(isWanted) ?? (narrowest[0] as number)
      pending.push({ state: state.with(variable, BARRED), unhit }, { state: state.with(variable, CHOSEN), unhit })
    }
    return best && this.trim(best)
  }

  /** Makes every forced move. Returns the free part of each set that is not yet hit, or undefined at a dead end. */
  private propagate(state: Uint8Array, sets: Sets): Sets | undefined {
    this.steps.spend(state.length)
    let unhit = sets
    for (let hasMoved = true; hasMoved; ) {
      hasMoved = false
      for (const cause of this.causes) {
        this.steps.spend(cause.length)
        const [spared, another] = cause.filter((variable) => state[variable] !== CHOSEN)
        if (spared === undefined) return undefined
        if (another === undefined) state[spared] = BARRED
      }
      const left: number[][] = []
      for (const set of unhit) {
        this.steps.spend(set.length)
        if (set.some((variable) => state[variable] === CHOSEN)) continue
        const free = set.filter((variable) => state[variable] === FREE)
        if (free.length === 0) return undefined
        if (free.length > 1) left.push(free)
        else {
          state[free[0] as number] = CHOSEN
          hasMoved = true
        }
      }
      unhit = left
    }
    return unhit
  }

  /** Sets that share no act each cost one more. */
  private disjointCount(sets: Sets, taken: ReadonlySet<number | undefined>): number {
    const used = new Set(taken)
    let count = 0
    for (const set of sets) {
      if (set.some((variable) => used.has(this.acts[variable]))) continue
      for (const variable of set) used.add(this.acts[variable])
      count++
    }
    return count
  }

  /** Drops each variable that is not alone in hitting some set. */
  private trim(chosen: readonly number[]): number[] {
    const hitBy = new Map(chosen.map((variable) => [variable, [] as { hits: number }[]]))
    for (const set of this.sufficient) {
      const tally = { hits: 0 }
      for (const variable of set) if (hitBy.get(variable)?.push(tally)) tally.hits++
    }
    return chosen.filter((variable) => {
      const tallies = hitBy.get(variable) ?? []
      if (tallies.some(({ hits }) => hits === 1)) return true
      for (const tally of tallies) tally.hits--
      return false
    })
  }
}
