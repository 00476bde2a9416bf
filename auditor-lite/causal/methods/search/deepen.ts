// Finds a module's minimal causes by rising number of flips. It only ever tries an intervention that could move
// the root from where it stands, and never a cause that holds a smaller one.
import type { Budget } from '../../budget.js'
import { across, neededFor } from '../../model/gate.js'
import type { World } from '../../model/world.js'
import { leversOf, type Module } from '../../plan/modules.js'
import { includes, type Node } from '../../plan/reduce.js'

export interface Found {
  readonly flipped: readonly Node[]
  readonly held: readonly Node[]
}

const STEPS_PER_INPUT = 4
// Keeping a cause is charged for, so that the budget bounds memory too.
const STEPS_PER_MEMBER = 8

export class Deepening {
  /** Every minimal cause of at most this many flips is found, with its smallest witness. Infinity once all are. */
  proved = 0
  /** All are minimal. Beyond `proved`, a witness may not be the smallest. */
  readonly found = new Map<string, Found>()
  private readonly levers: Set<Node>
  private readonly gates: Set<Node>
  /** The causes of the finished depths, under each of their flips. */
  private readonly smaller: Map<Node, Found[]>
  private readonly flipped = new Set<Node>()
  private readonly held = new Set<Node>()
  /** Levers whose every use, beside the present intervention, has been tried already. */
  private readonly tried = { flips: new Set<Node>(), holds: new Set<Node>() }
  private cutShort = false

  constructor(
    private readonly module: Module,
    private readonly world: World,
    private readonly budget: Budget,
  ) {
    this.levers = new Set(leversOf(module))
    this.gates = new Set(module.gates)
    this.smaller = new Map([...this.levers].map((lever) => [lever, []]))
  }

  run(): void {
    for (let depth = 1; this.proved < Infinity; depth++) {
      this.cutShort = false
      this.explore(depth)
      for (const cause of this.found.values()) {
        if (cause.flipped.length < depth) continue
        for (const node of cause.flipped) this.smaller.get(node)?.push(cause)
      }
      this.proved = this.cutShort ? depth : Infinity
    }
  }

  private explore(depth: number): void {
    const path = [{ moves: this.moves(depth), next: 0 }]
    for (let at = path.at(-1); at; at = path.at(-1)) {
      const last = at.moves[at.next - 1]
      if (last) {
        this.undo(last)
        this.triedLike(last).add(last)
      }
      const move = at.moves[at.next++]
      if (move) {
        this.make(move)
        path.push({ moves: this.moves(depth), next: 0 })
      } else {
        for (const node of at.moves) this.triedLike(node).delete(node)
        path.pop()
      }
    }
  }

  /** Levers of which any extension that averts must use one. */
  private moves(depth: number): Node[] {
    const { world } = this
    if (world.hasMoved(this.module.root)) {
      this.record()
      return []
    }
    const mustChange = new Set([this.module.root])
    for (const node of mustChange) {
      if (this.gates.has(node)) for (const input of this.inputsToChange(node, mustChange)) mustChange.add(input)
    }
    return [...mustChange].filter((node) => this.isMove(node, depth))
  }

  // The gate keeps its value while this many inputs agree with it, so one of any such set must change.
  private inputsToChange(gate: Node, chosen: ReadonlySet<Node>): Node[] {
    const { world } = this
    const value = world.value(gate)
    const effort = (node: Node): number => (chosen.has(node) || world.isForced(node) ? 0 : 1 + node.inputs.length)
    this.budget.spend(STEPS_PER_INPUT * (1 + gate.inputs.length))
    return gate.inputs
      .filter((input) => across(input, world.value(input.from)) === value)
      .map(({ from }) => ({ from, effort: effort(from) }))
      .sort((a, b) => a.effort - b.effort)
      .slice(0, neededFor(gate, value))
      .map(({ from }) => from)
      .filter((node) => !world.isForced(node))
  }

  private isMove(node: Node, depth: number): boolean {
    if (!this.levers.has(node) || this.triedLike(node).has(node)) return false
    if (this.world.hasMoved(node)) return true
    if (!includes(node.flips, this.world.actual(node))) return false
    if (this.flipped.size === depth && this.cutShort) return false
    const smaller = this.smaller.get(node) ?? []
    this.budget.spend(smaller.length)
    if (smaller.some(({ flipped }) => flipped.every((other) => other === node || this.flipped.has(other)))) return false
    if (this.flipped.size === depth) this.cutShort = true
    return this.flipped.size < depth
  }

  /** A lever that has moved is changed by holding it, and any other by flipping it. */
  private triedLike(node: Node): Set<Node> {
    return this.world.hasMoved(node) ? this.tried.holds : this.tried.flips
  }

  private make(node: Node): void {
    if (this.world.hasMoved(node)) {
      this.held.add(node)
      this.world.hold(node)
    } else {
      this.flipped.add(node)
      this.world.flip(node)
    }
  }

  private undo(node: Node): void {
    this.held.delete(node)
    this.flipped.delete(node)
    this.world.release(node)
  }

  private record(): void {
    this.budget.spend(STEPS_PER_MEMBER * (this.flipped.size + this.held.size))
    const flipped = [...this.flipped].sort((a, b) => a.id - b.id)
    const key = flipped.map(({ id }) => id).join()
    if (this.held.size < (this.found.get(key)?.held.length ?? Infinity)) {
      this.found.set(key, { flipped, held: [...this.held] })
    }
  }
}
