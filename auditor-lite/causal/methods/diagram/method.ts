// The method for a module whose gates share inputs, monotone or not.
import type { Budget } from '../../budget.js'
import { BITS, type Bit } from '../../model/gate.js'
import type { Node } from '../../plan/reduce.js'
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
  surpasses,
} from '../method.js'
import type { Causes, Diagram } from './build.js'
import { ShortestPaths } from './shortest.js'
import {
  advance,
  costsNoLess,
  dearest,
  type Front,
  firstFronts,
  nextSlot,
  type Option,
  type Price,
  priceOf,
  UNREACHED,
} from './sweep.js'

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
    // Levers that the budget does not reach keep the bound that always holds.
    const rests = new Map<Node, readonly number[]>()
    const whole = this.budget.attempt(this.budget.left / 2, () => this.sweepLevers(family, costs, rests))
    if (whole === null) this.exact = false
    return {
      ...boundsOnly(whole ?? Infinity, Infinity),
      rest: (lever) => rests.get(lever.node)?.[lever.value] ?? Infinity,
    }
  }

  /** The dearest ways in which the completions can leave the root, when `marks` gives the options of some nodes. */
  options(marks: ReadonlyMap<Node, readonly Option[]>, costs: Costs): Option[] {
    return BITS.flatMap((value) => {
      const optionsOf = (node: Node): readonly Option[] => marks.get(node) ?? this.optionsOf(node, costs)
      const prices = this.sweep(firstFronts(this.diagram.byValue[value]), optionsOf)
      return dearest(prices, costsNoLess).map((price) => ({ ...price, value }))
    })
  }

  /** Fills in `rests`, and gives the whole size. The slots above a lever are swept once for all levers. */
  private sweepLevers(family: Causes, costs: Costs, rests: Map<Node, readonly number[]>): number {
    const { order, leaves } = this.diagram
    const optionsOf = (node: Node): readonly Option[] => this.optionsOf(node, costs)
    const mostFrom = (fronts: readonly Front[]): number =>
      this.sweep(fronts, optionsOf).reduce((most, { any }) => (surpasses('most', any, most) ? any : most), IMPOSSIBLE)
    let fronts = firstFronts(family)
    for (const [slot, node] of order.entries()) {
      if (leaves.has(node) || node.candidate) {
        const crossed = BITS.map((value) => {
          const flips = optionsOf(node).filter((option) => option.value === value)
          const marked = flips.map(() => ({ value, any: Infinity, marked: 0 }))
          return advance(fronts, slot, marked, this.budget).map(onlyMarked)
        })
        // One completion in which the lever is no cause settles it, whatever its other value gives.
        if (!crossed.flat().some(hasNoCause)) rests.set(node, crossed.map(mostFrom))
      }
      fronts = advance(fronts, slot, optionsOf(node), this.budget)
    }
    return mostFrom(fronts)
  }

  /** The prices at the end of the diagram. One completion with no cause at all is as dear as any can be. */
  private sweep(first: readonly Front[], optionsOf: (node: Node) => readonly Option[]): Price[] {
    let fronts = first
    while (!fronts.some(hasNoCause)) {
      const slot = nextSlot(fronts)
      const node = this.diagram.order[slot]
      if (!node) return fronts.map(priceOf)
      fronts = advance(fronts, slot, optionsOf(node), this.budget)
    }
    return [UNREACHED]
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

function hasNoCause({ reached }: Front): boolean {
  return reached.size === 0
}
