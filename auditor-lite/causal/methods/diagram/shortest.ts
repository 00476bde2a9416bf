// The cheapest cause is the shortest path through the diagram. One pass up and one pass down give the shortest path
// through every flip at once.
import type { Bit } from '../../model/gate.js'
import type { Node } from '../../plan/reduce.js'
import {
  type Choice,
  type Completion,
  type Costs,
  IMPOSSIBLE,
  isPossible,
  type Setting,
  type Sizes,
  usualValue,
} from '../method.js'
import type { Causes, Diagram } from './build.js'
import { ACTUAL, flipFrom, HOLD, isFlip, levelOf, questionOf, slotOf, valueLeft } from './levels.js'
import { ACCEPT, type Fork } from './paths.js'

/** A fork, and whether the path takes its high branch. */
type Turn = readonly [Fork, boolean]

export class ShortestPaths implements Sizes {
  readonly whole: number
  private readonly below: Float64Array
  private readonly above: Float64Array
  private readonly parents: (Fork | undefined)[]
  private readonly bestAtLevel = new Map<number, Fork>()

  constructor(
    private readonly diagram: Diagram,
    private readonly family: Causes,
    private readonly costs: Costs,
  ) {
    const { start, forks } = family.causes
    this.below = new Float64Array(forks.length)
    this.above = new Float64Array(forks.length).fill(Infinity)
    this.parents = new Array(forks.length)
    for (const fork of forks.slice(1)) {
      this.below[fork.index] = Math.min(this.from(fork.low), this.toll(fork) + this.from(fork.high))
    }
    this.whole = this.from(start)
    if (start) this.above[start.index] = 0
    for (const fork of forks.slice(1).reverse()) {
      this.relax(fork, fork.low, 0)
      this.relax(fork, fork.high, this.toll(fork))
      if (this.through(fork) < this.through(this.bestAtLevel.get(fork.level))) this.bestAtLevel.set(fork.level, fork)
    }
  }

  rest(lever: Setting): number {
    const impossible = this.diagram.leaves.has(lever.node) && !isPossible(this.costs(lever.node, lever.value))
    return impossible ? IMPOSSIBLE : this.through(this.bestFor(lever))
  }

  choose(lever?: Setting): Choice {
    const pivot = lever && this.bestFor(lever)
    const turns: Turn[] = []
    for (let fork = pivot; fork && this.parents[fork.index]; fork = this.parents[fork.index]) {
      const parent = this.parents[fork.index] as Fork
      turns.push([parent, parent.low !== fork])
    }
    for (let fork = pivot ? pivot.high : this.family.causes.start; fork && fork !== ACCEPT; ) {
      const high = this.from(fork) < this.from(fork.low)
      turns.push([fork, high])
      fork = high ? fork.high : fork.low
    }
    const taken = turns.filter(([, high]) => high).map(([fork]) => fork.level)
    return {
      flipped: taken.filter(isFlip).map((level) => ({ node: this.nodeAt(level), value: valueLeft(level) })),
      held: taken.filter((level) => questionOf(level) === HOLD).map((level) => this.nodeAt(level)),
      completion: this.completionOf(turns),
    }
  }

  anyCompletion(): Completion {
    const turns: Turn[] = []
    for (let fork = this.family.completions.start; fork && fork !== ACCEPT; fork = fork.high ?? fork.low) {
      turns.push([fork, fork.high !== null])
    }
    return this.completionOf(turns)
  }

  private completionOf(turns: readonly Turn[]): Completion {
    const values = new Map<Node, Bit>()
    for (const [{ level }, high] of turns)
      if (questionOf(level) === ACTUAL) values.set(this.nodeAt(level), high ? 1 : 0)
    return (leaf) => values.get(leaf) ?? usualValue(leaf, this.costs)
  }

  private bestFor({ node, value }: Setting): Fork | undefined {
    const slot = this.diagram.slots.get(node) as number
    const at = (bit: Bit): Fork | undefined => this.bestAtLevel.get(levelOf(slot, flipFrom(bit)))
    if (this.diagram.leaves.has(node)) return at(value)
    return this.through(at(0)) < this.through(at(1)) ? at(0) : at(1)
  }

  private relax(parent: Fork, fork: Fork | null, toll: number): void {
    const distance = (this.above[parent.index] as number) + toll
    if (!fork || distance >= (this.above[fork.index] as number)) return
    this.above[fork.index] = distance
    this.parents[fork.index] = parent
  }

  /** What the high branch costs. */
  private toll({ level }: Fork): number {
    if (questionOf(level) === ACTUAL) return 0
    const node = this.nodeAt(level)
    return this.diagram.leaves.has(node) ? this.costs(node, valueLeft(level)) : 1
  }

  private from(fork: Fork | null): number {
    return fork ? (this.below[fork.index] as number) : Infinity
  }

  /** The shortest path over the fork's high branch, without its toll. */
  private through(fork: Fork | undefined): number {
    return fork ? (this.above[fork.index] as number) + this.from(fork.high) : Infinity
  }

  private nodeAt(level: number): Node {
    return this.diagram.order[slotOf(level)] as Node
  }
}
