// The method for a module whose diagram outgrew its budget. It is exact where causes are small or few. Elsewhere
// the causes that it found bound the sizes from above, and the depth that it finished bounds them from below.
import type { Budget } from '../../budget.js'
import type { Bit } from '../../model/gate.js'
import { World } from '../../model/world.js'
import { isMonotone, type Module } from '../../plan/modules.js'
import { includes, type Node } from '../../plan/reduce.js'
import {
  boundsOnly,
  type Choice,
  type Completion,
  type Costs,
  type End,
  IMPOSSIBLE,
  isOpen,
  type Method,
  NO_COMPLETION,
  type Setting,
  type Sizes,
  usualValue,
} from '../method.js'
import { Deepening, type Found } from './deepen.js'
import { shrunkCauses } from './shrink.js'

export function searchModule(module: Module, costs: Costs, budget: Budget, steps: number): Method {
  if (module.leaves.some((leaf) => isOpen(leaf, costs))) return unsearched(module.root)
  const values = new Map(module.leaves.map((leaf) => [leaf, usualValue(leaf, costs)]))
  const newWorld = (): World =>
    new World(
      [...module.leaves, ...module.gates],
      (gate) => values.get(gate as Node),
      (steps) => budget.spend(steps),
    )
  const world = newWorld()
  const deepening = new Deepening(module, world, budget)
  budget.attempt(steps / 2, () => deepening.run())
  const found = [...deepening.found.values()]
  if (deepening.proved < Infinity && isMonotone(module)) {
    budget.attempt(steps / 2, () => {
      for (const cause of shrunkCauses(module, newWorld(), budget)) found.push(cause)
    })
  }
  return {
    exact: deepening.proved === Infinity,
    measure: (value, leafCosts, end) =>
      value === world.actual(module.root)
        ? new FoundSizes(found, values, leafCosts, end === 'least' ? deepening.proved : Infinity)
        : NO_COMPLETION,
  }
}

// The search needs its leaves' values. Without them, all that is sure is that a cause is not empty.
function unsearched(root: Node): Method {
  const boundsAt = (end: End): Sizes => (end === 'least' ? boundsOnly(1, 0) : boundsOnly(Infinity, Infinity))
  return { exact: false, measure: (value, _, end) => (includes(root.actual, value) ? boundsAt(end) : NO_COMPLETION) }
}

interface Priced {
  readonly size: number
  readonly cause: Found
}

class FoundSizes implements Sizes {
  readonly whole: number
  /** Under no lever stands the cheapest of all. */
  private readonly best = new Map<Node | undefined, Priced>()

  /** A cause that was not found is taken to have more than `unseenBeyond` flips. */
  constructor(
    found: readonly Found[],
    private readonly values: ReadonlyMap<Node, Bit>,
    costs: Costs,
    private readonly unseenBeyond: number,
  ) {
    const costOf = (node: Node): number => (values.has(node) ? costs(node, values.get(node) as Bit) : 1)
    for (const cause of found) {
      const size = cause.flipped.reduce((sum, node) => sum + costOf(node), cause.held.length)
      if (size === Infinity) continue
      this.offer(undefined, size, cause)
      for (const node of cause.flipped) this.offer(node, size - costOf(node), cause)
    }
    this.whole = Math.min(this.best.get(undefined)?.size ?? Infinity, unseenBeyond + 1)
  }

  rest({ node, value }: Setting): number {
    if ((this.values.get(node) ?? value) !== value) return IMPOSSIBLE
    return Math.min(this.best.get(node)?.size ?? Infinity, this.unseenBeyond)
  }

  choose(lever?: Setting): Choice {
    const { flipped, held } = (this.best.get(lever?.node) as Priced).cause
    const completion = this.anyCompletion()
    const others = flipped.filter((node) => node !== lever?.node)
    return { flipped: others.map((node) => ({ node, value: completion(node) })), held, completion }
  }

  anyCompletion(): Completion {
    return (leaf) => this.values.get(leaf) ?? 1
  }

  private offer(lever: Node | undefined, size: number, cause: Found): void {
    if (size < (this.best.get(lever)?.size ?? Infinity)) this.best.set(lever, { size, cause })
  }
}
