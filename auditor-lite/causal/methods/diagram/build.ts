// Builds the family of all (completion, minimal cause, witness) triples of a module, without listing any of them.
import type { Budget } from '../../budget.js'
import { BITS, type Bit, opposite } from '../../model/gate.js'
import { isMonotone, type Module } from '../../plan/modules.js'
import { includes, type Node } from '../../plan/reduce.js'
import { type Costs, isOpen, usualValue } from '../method.js'
import { ACTUAL, flipFrom, HOLD, isFlip, levelOf, questionOf } from './levels.js'
import { ordersOf } from './orders.js'
import { type Paths, pathsOf } from './paths.js'
import { FALSE, Store, TRUE } from './store.js'

export interface Diagram {
  /** The module's nodes, by slot. */
  readonly order: readonly Node[]
  readonly slots: ReadonlyMap<Node, number>
  readonly leaves: ReadonlySet<Node>
  /** By the root's actual value. */
  readonly byValue: readonly [Causes, Causes]
}

export interface Causes {
  /** The completions that give the root this value. */
  readonly completions: Paths
  readonly causes: Paths
}

const FIRST_TURN_STEPS = 50_000

/** The orders take turns of growing length, so that the best of them sets the cost. Null when `steps` is too few. */
export function buildDiagram(module: Module, costs: Costs, budget: Budget, steps: number): Diagram | null {
  return budget.attempt(steps, () => {
    let entrants = ordersOf(module).map((order): { order: () => Node[]; builder?: Builder } => ({ order }))
    for (let turn = FIRST_TURN_STEPS; entrants.length > 0 && budget.left > 0; turn *= 2) {
      for (const entrant of entrants) {
        const builder = entrant.builder ?? new Builder(module, entrant.order(), costs, new Store(budget))
        entrant.builder = builder
        const diagram = budget.attempt(turn, () => builder.resume())
        if (diagram) return diagram
      }
      entrants = entrants.filter(({ builder }) => !builder?.store.full)
    }
    return null
  })
}

class Builder {
  private readonly slots: Map<Node, number>
  /** Each node's actual value, as a function of the open leaves. */
  private readonly actual = new Map<Node, number>()
  /** Its value under intervention, as a function of those and of the flips and holds. */
  private readonly counterfactual = new Map<Node, number>()

  constructor(
    private readonly module: Module,
    private readonly order: readonly Node[],
    private readonly costs: Costs,
    readonly store: Store,
  ) {
    this.slots = new Map(order.map((node, slot) => [node, slot]))
  }

  /** Goes on from the gate at which the last turn ended. */
  resume(): Diagram {
    const { root, gates, leaves } = this.module
    for (const leaf of leaves) {
      if (this.counterfactual.has(leaf)) continue
      const actual = isOpen(leaf, this.costs) ? this.variable(leaf, ACTUAL) : usualValue(leaf, this.costs)
      this.actual.set(leaf, actual)
      this.counterfactual.set(leaf, this.intervene(leaf, actual, actual))
    }
    for (const gate of gates) {
      if (this.counterfactual.has(gate)) continue
      const actual = this.actual.get(gate) ?? this.threshold(gate, this.actual)
      this.actual.set(gate, actual)
      const value = this.threshold(gate, this.counterfactual)
      this.counterfactual.set(gate, gate.candidate && gate !== root ? this.intervene(gate, actual, value) : value)
    }
    const byValue = [this.causesOf(0), this.causesOf(1)] as const
    return { order: this.order, slots: this.slots, leaves: new Set(leaves), byValue }
  }

  private causesOf(value: Bit): Causes {
    const { store, module } = this
    const completions = this.equals(this.actual.get(module.root) as number, value)
    let causes = FALSE
    if (completions !== FALSE && includes(module.root.flips, value)) {
      const moved = this.equals(this.counterfactual.get(module.root) as number, opposite(value))
      const averts = store.ite(completions, moved, FALSE)
      causes = isMonotone(module)
        ? this.minimal(averts)
        : store.select(averts, this.minimal(this.upward(averts)), FALSE)
    }
    return { completions: pathsOf(store, completions), causes: pathsOf(store, causes) }
  }

  private intervene(node: Node, actual: number, mechanism: number): number {
    const { store } = this
    let value = mechanism
    for (const bit of BITS) {
      const wasBit = this.equals(actual, bit)
      const when = (question: number): number => store.ite(this.variable(node, question), wasBit, FALSE)
      const mayLeave = includes(node.wanted, bit) && store.ite(wasBit, mechanism, bit) !== bit
      if (mayLeave) value = store.ite(when(HOLD), bit, value)
      if (includes(node.flips, bit)) value = store.ite(when(flipFrom(bit)), opposite(bit), value)
    }
    return value
  }

  // Inputs join from the lowest up, so that each is put on top of what is built and need not be threaded through it.
  private threshold({ need, inputs }: Node, values: ReadonlyMap<Node, number>): number {
    const { store } = this
    const terms = inputs
      .map(({ from, negated }) => ({ term: values.get(from) as number, negated }))
      .sort((a, b) => store.level(b.term) - store.level(a.term))
    const atLeast = [TRUE]
    terms.forEach(({ term, negated }, i) => {
      const fewestUseful = Math.max(1, need - (terms.length - 1 - i))
      store.budget.spend(Math.min(need, i + 1) - fewestUseful + 1)
      for (let count = Math.min(need, i + 1); count >= fewestUseful; count--) {
        const withIt = atLeast[count - 1] ?? FALSE
        const without = atLeast[count] ?? FALSE
        atLeast[count] = negated ? store.ite(term, without, withIt) : store.ite(term, withIt, without)
      }
    })
    return atLeast[need] ?? FALSE
  }

  /** The sets of flips that hold a set which averts under some witness. Its minimal sets are the minimal causes. */
  private upward(averts: number): number {
    const { store } = this
    return store.fold(averts, [FALSE, TRUE], (node, low, high) => {
      const level = store.level(node)
      if (questionOf(level) === ACTUAL) return store.function(level, low, high)
      const either = store.ite(low, TRUE, high)
      return isFlip(level) ? store.function(level, low, either) : either
    })
  }

  // Rauzy (1993): a minimal set with this flip is a minimal set of the high branch that does not do without it.
  private minimal(monotone: number): number {
    const { store } = this
    return store.fold(monotone, [FALSE, TRUE], (node, low, high) => {
      const level = store.level(node)
      return store.family(level, low, isFlip(level) ? store.select(store.low(node), FALSE, high) : high)
    })
  }

  private variable(node: Node, question: number): number {
    return this.store.function(levelOf(this.slots.get(node) as number, question), FALSE, TRUE)
  }

  private equals(term: number, bit: Bit): number {
    return bit ? term : this.store.ite(term, FALSE, TRUE)
  }
}
