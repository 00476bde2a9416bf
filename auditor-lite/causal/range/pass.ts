// One end of every variable's range of sizes, in two passes over the modules. Going up gives each module's cost.
// Going down gives each lever's rest: what a minimal cause that holds it needs besides. Modules have no unknown
// variable in common, so given a module's actual value, its inside and its outside reach their ends independently.

import {
  type Costs,
  type End,
  IMPOSSIBLE,
  isPossible,
  NO_COMPLETION,
  type Setting,
  type Sizes,
  surpasses,
} from '../methods/method.js'
import { BITS, type Bit } from '../model/gate.js'
import { leversOf, type Module } from '../plan/modules.js'
import type { Plan } from '../plan/plan.js'
import { includes, type Node } from '../plan/reduce.js'

/** Where a setting is kept in an array of twice the plan's size. */
export function placeOf(node: Node, value: Bit): number {
  return 2 * node.id + value
}

export class Pass {
  readonly costs: Costs = (leaf, value) => this.costAt[placeOf(leaf, value)] as number
  private readonly costAt: Float64Array
  private readonly restAt: Float64Array
  /** The actual value of the lever's module where the lever has that rest. */
  private readonly ownerValueAt: Uint8Array
  private readonly sizesAt: Sizes[]

  constructor(
    readonly plan: Plan,
    private readonly end: End,
  ) {
    this.costAt = new Float64Array(2 * plan.size)
    this.restAt = new Float64Array(2 * plan.size).fill(IMPOSSIBLE)
    this.ownerValueAt = new Uint8Array(2 * plan.size)
    this.sizesAt = new Array(2 * plan.size)
    for (const module of plan.modules) this.goUp(module)
    if (this.outcomeHolds) this.restAt[placeOf(plan.outcome, plan.outcomeValue)] = 0
    for (const module of plan.modules.toReversed()) this.goDown(module)
  }

  get outcomeHolds(): boolean {
    return isPossible(this.costs(this.plan.outcome, this.plan.outcomeValue))
  }

  /** The size of a variable's cheapest minimal cause, and the actual value with which it has that size. */
  sizeOf(node: Node): { size: number; value: Bit } {
    let best = { size: IMPOSSIBLE, value: 1 as Bit }
    for (const value of BITS) {
      const size = this.rest({ node, value }) + (this.flipsItself({ node, value }) ? 1 : Infinity)
      if (surpasses(this.end, size, best.size)) best = { size, value }
    }
    return isPossible(best.size) ? best : { size: Infinity, value: 1 }
  }

  /** Whether a cause may hold the node itself, which is never dearer than a cause inside it. */
  flipsItself({ node, value }: Setting): boolean {
    return node.candidate && (!this.plan.moduleAt(node) || includes(node.flips, value))
  }

  rest({ node, value }: Setting): number {
    return this.restAt[placeOf(node, value)] as number
  }

  /** Of the module with this root. */
  sizes({ node, value }: Setting): Sizes {
    return this.sizesAt[placeOf(node, value)] as Sizes
  }

  /** The root of the lever's module, with the value that gives the lever its rest. Null for the outcome. */
  above({ node, value }: Setting): Setting | null {
    const owner = this.plan.ownerOf(node)
    return owner ? { node: owner.root, value: this.ownerValueAt[placeOf(node, value)] as Bit } : null
  }

  private goUp(module: Module): void {
    const { root: node } = module
    const method = this.plan.methodOf(module, this.costs)
    for (const value of BITS) {
      const excluded = node === this.plan.outcome && value !== this.plan.outcomeValue
      const sizes = excluded ? NO_COMPLETION : method.measure(value, this.costs, this.end)
      this.sizesAt[placeOf(node, value)] = sizes
      this.costAt[placeOf(node, value)] = isPossible(sizes.whole) && this.flipsItself({ node, value }) ? 1 : sizes.whole
    }
  }

  private goDown(module: Module): void {
    for (const node of leversOf(module)) {
      for (const value of BITS) {
        const place = placeOf(node, value)
        for (const ownerValue of BITS) {
          const owner = { node: module.root, value: ownerValue }
          const rest = this.rest(owner) + this.sizes(owner).rest({ node, value })
          if (!surpasses(this.end, rest, this.restAt[place] as number)) continue
          this.restAt[place] = rest
          this.ownerValueAt[place] = ownerValue
        }
      }
    }
  }
}
