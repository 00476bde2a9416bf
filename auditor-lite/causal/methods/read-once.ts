// One gate over independent inputs. It keeps its value while `needed` inputs agree with it, so a minimal cause is
// any choice of the agreeing inputs that leaves one too few. One more agreeing input never makes a cause smaller:
// the least sizes come from as few of them as the completions allow, and the most sizes from as many.
import { across, type Bit, neededFor, opposite } from '../model/gate.js'
import type { Node } from '../plan/reduce.js'
import {
  type Choice,
  type Completion,
  type Costs,
  type End,
  IMPOSSIBLE,
  isOpen,
  isPossible,
  type Method,
  NO_COMPLETION,
  type Setting,
  type Sizes,
  usualValue,
} from './method.js'

interface Agreeing extends Setting {
  readonly cost: number
  readonly open: boolean
}

export class ReadOnce implements Method {
  readonly exact = true

  constructor(private readonly gate: Node) {}

  measure(value: Bit, costs: Costs, end: End): Sizes {
    const needed = this.gate.unknown ? 0 : neededFor(this.gate, value)
    const able = this.gate.inputs
      .map((input) => {
        const agreeing = across(input, value)
        return { node: input.from, value: agreeing, cost: costs(input.from, agreeing), open: isOpen(input.from, costs) }
      })
      .filter(({ cost }) => isPossible(cost))
    return able.length < needed ? NO_COMPLETION : new Tally(able.sort(cheapestFirst), needed, costs, end)
  }
}

class Tally implements Sizes {
  readonly whole: number
  /** The inputs that agree in every completion that is considered, cheapest first. */
  private readonly sure: Agreeing[]
  private readonly sums = [0]
  private readonly places = new Map<Node, { input: Agreeing; rank: number }>()

  constructor(
    private readonly able: readonly Agreeing[],
    private readonly needed: number,
    private readonly costs: Costs,
    end: End,
  ) {
    this.sure = able.filter(({ open }) => end === 'most' || !open)
    for (const input of able) this.places.set(input.node, { input, rank: Infinity })
    this.sure.forEach((input, rank) => {
      this.places.set(input.node, { input, rank })
      this.sums.push(this.sum(rank) + input.cost)
    })
    const spare = this.sure.length - needed
    this.whole = spare >= 0 ? this.sum(spare + 1) : (able[0]?.cost ?? Infinity)
  }

  rest({ node, value }: Setting): number {
    if (!isPossible(this.costs(node, value))) return IMPOSSIBLE
    const place = this.places.get(node)
    if (!place) return Infinity
    if (place.input.value !== value) return this.able.length > this.needed ? Infinity : IMPOSSIBLE
    const others = this.othersBeside(place.rank)
    if (place.rank >= others) return this.sum(others)
    return place.input.cost === Infinity ? Infinity : this.sum(others + 1) - place.input.cost
  }

  choose(lever?: Setting): Choice {
    const first = lever ?? ((this.sure.length >= this.needed ? this.sure[0] : this.able[0]) as Setting)
    const count = this.othersBeside(this.places.get(first.node)?.rank ?? Infinity)
    const others = this.sure
      .slice(0, count + 1)
      .filter(({ node }) => node !== first.node)
      .slice(0, count)
    return { flipped: lever ? others : [first, ...others], held: [], completion: this.fewestAgreeing(first.node) }
  }

  anyCompletion(): Completion {
    return (leaf) => this.places.get(leaf)?.input.value ?? usualValue(leaf, this.costs)
  }

  /** How many more must flip beside the input that has this rank among the sure ones, or Infinity if it has none. */
  private othersBeside(rank: number): number {
    return Math.max(0, this.sure.length + (rank === Infinity ? 1 : 0) - this.needed)
  }

  private sum(count: number): number {
    return this.sums[count] ?? Infinity
  }

  private fewestAgreeing(first: Node): Completion {
    let agreeing: Set<Node> | undefined
    const gather = (): Set<Node> => {
      const nodes = new Set([first, ...this.sure.map(({ node }) => node)])
      for (const { node } of this.able) if (nodes.size < this.needed) nodes.add(node)
      return nodes
    }
    return (leaf) => {
      agreeing ??= gather()
      const value = this.anyCompletion()(leaf)
      return agreeing.has(leaf) || !this.places.has(leaf) ? value : opposite(value)
    }
  }
}

function cheapestFirst(a: Agreeing, b: Agreeing): number {
  return a.cost === b.cost ? 0 : a.cost < b.cost ? -1 : 1
}
