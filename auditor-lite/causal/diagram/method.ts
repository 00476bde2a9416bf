// The method for a module whose gates share inputs, monotone or not.
import type { Budget } from '../budget.js'
import { BITS, type Bit } from '../gate.js'
import {
  boundsOnly,
  type Costs,
  type End,
  IMPOSSIBLE,
  isOpen,
  isPossible,
  type Method,
  NO_COMPLETION,
  type Sizes,
} from '../method.js'
import type { Node } from '../reduce.js'
import type { Causes, Diagram } from './build.js'
import { ShortestPaths } from './shortest.js'
import { advance, costsNoLess, dearest, type Front, firstFronts, type Option, priceOf } from './sweep.js'

/** The options of a gate that is not a leaf: it costs one variable whatever its value. */
export const INNER: readonly Option[] = [{ value: 1, any: 1, marked: Infinity }]

export class DiagramMethod implements Method {
  exact = true

  constructor(
    private readonly diagram: Diagram,
    private readonly budget: Budget,
  ) {}

  measure(value: Bit, costs: Costs, end: End): Sizes {
    const family = this.diagram.byValue[value]
    if (!family.completions.start) return NO_COMPLETION
    if (end === 'least' || ![...this.diagram.leaves].some((leaf) => isOpen(leaf, costs))) {
      return new ShortestPaths(this.diagram, family, costs)
    }
    const sizes = this.budget.attempt(this.budget.left / 2, () => this.mostSizes(family, costs))
    if (!sizes) this.exact = false
    return sizes ?? boundsOnly(Infinity, Infinity)
  }

  /** The dearest ways in which the completions can leave the root, when `marks` gives the options of some nodes. */
  options(marks: ReadonlyMap<Node, readonly Option[]>, costs: Costs): Option[] {
    return BITS.flatMap((value) => {
      let fronts = firstFronts(this.diagram.byValue[value])
      this.diagram.order.forEach((node, slot) => {
        fronts = advance(fronts, slot, marks.get(node) ?? this.optionsOf(node, costs), this.budget)
      })
      return dearest(fronts.map(priceOf), costsNoLess).map((price) => ({ ...price, value }))
    })
  }

  // The slots above a lever are swept once for all levers.
  private mostSizes(family: Causes, costs: Costs): Sizes {
    const { order, leaves } = this.diagram
    const options = order.map((node) => this.optionsOf(node, costs))
    const rests = new Map<Node, number[]>()
    let fronts = firstFronts(family)
    for (const [slot, node] of order.entries()) {
      const restAt = (value: Bit): number => {
        if (!options[slot]?.some((option) => option.value === value)) return IMPOSSIBLE
        const crossed = advance(fronts, slot, [{ value, any: Infinity, marked: 0 }], this.budget)
        return this.mostFrom(crossed.map(onlyMarked), slot + 1, options)
      }
      if (leaves.has(node)) rests.set(node, BITS.map(restAt))
      else if (node.candidate) rests.set(node, new Array(2).fill(restAt(1)))
      fronts = advance(fronts, slot, options[slot] ?? INNER, this.budget)
    }
    const whole = this.mostFrom(fronts, order.length, options)
    return { ...boundsOnly(whole, Infinity), rest: ({ node, value }) => rests.get(node)?.[value] ?? Infinity }
  }

  private mostFrom(fronts: readonly Front[], firstSlot: number, options: readonly (readonly Option[])[]): number {
    if (fronts.length === 0) return IMPOSSIBLE
    for (let slot = firstSlot; slot < options.length; slot++) {
      if (fronts.some(({ reached }) => reached.size === 0)) return Infinity
      fronts = advance(fronts, slot, options[slot] ?? INNER, this.budget)
    }
    return fronts.reduce((most, front) => Math.max(most, priceOf(front).any), 0)
  }

  private optionsOf(node: Node, costs: Costs): readonly Option[] {
    return this.diagram.leaves.has(node) ? leafOptions(node, costs) : INNER
  }
}

/** The options of a leaf with no marked variable in it. */
export function leafOptions(leaf: Node, costs: Costs): Option[] {
  return BITS.map((value) => ({ value, any: costs(leaf, value), marked: Infinity })).filter(({ any }) =>
    isPossible(any),
  )
}

/** Goes on with the causes that hold the marked variable, and no others. */
function onlyMarked({ completions, reached }: Front): Front {
  const marked = [...reached].filter(([, price]) => price.marked < Infinity)
  return {
    completions,
    reached: new Map(marked.map(([fork, price]) => [fork, { any: price.marked, marked: Infinity }])),
  }
}
