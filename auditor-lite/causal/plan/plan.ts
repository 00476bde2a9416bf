// The modules of a model, and the method that each gets.
import type { Budget } from '../budget.js'
import { buildDiagram } from '../methods/diagram/build.js'
import { DiagramMethod } from '../methods/diagram/method.js'
import type { Costs, Method } from '../methods/method.js'
import { ReadOnce } from '../methods/read-once.js'
import { searchModule } from '../methods/search/method.js'
import type { Circuit } from '../model/circuit.js'
import type { Bit } from '../model/gate.js'
import { isReadOnce, leversOf, type Module, splitIntoModules } from './modules.js'
import { type Node, reduce } from './reduce.js'

// Each share is of what is left, so that a hard module leaves steps for the ones after it.
const DIAGRAM_SHARE = 2 / 3
const SEARCH_SHARE = 1 / 2

export class Plan {
  /** Each after those inside it. */
  readonly modules: readonly Module[]
  readonly outcome: Node
  readonly outcomeValue: Bit
  /** One more than the largest id. */
  readonly size: number
  /** The variables on which the outcome can depend. */
  readonly variables = new Map<string, Node>()
  /** Those of them that are unknown. */
  readonly unknown: string[] = []
  private readonly rooted: (Module | undefined)[]
  private readonly owners: (Module | undefined)[]
  private readonly methods = new Map<Module, Method>()

  constructor(
    circuit: Circuit,
    readonly budget: Budget,
  ) {
    this.outcome = reduce(circuit)
    this.outcomeValue = circuit.outcomeValue
    this.modules = splitIntoModules(this.outcome, circuit.gates.length)
    this.size = this.modules.reduce((size, { root }) => Math.max(size, root.id + 1), circuit.gates.length)
    this.rooted = new Array(this.size)
    this.owners = new Array(this.size)
    for (const module of this.modules) {
      this.rooted[module.root.id] = module
      for (const lever of leversOf(module)) this.owners[lever.id] = module
      for (const node of module.gates) {
        if (node.name !== null) this.variables.set(node.name, node)
        if (node.name !== null && node.unknown) this.unknown.push(node.name)
      }
    }
  }

  /** Whether every method chosen so far is. */
  get exact(): boolean {
    return [...this.methods.values()].every((method) => method.exact)
  }

  /** The module whose root this is. */
  moduleAt(node: Node): Module | undefined {
    return this.rooted[node.id]
  }

  /** The module in which this is a lever. */
  ownerOf(node: Node): Module | undefined {
    return this.owners[node.id]
  }

  /** `costs` tells which values the leaves can have, which is the same at both ends. */
  methodOf(module: Module, costs: Costs): Method {
    if (isReadOnce(module)) return new ReadOnce(module.root)
    const { budget } = this
    const method =
      this.methods.get(module) ??
      this.diagramOf(module, costs) ??
      searchModule(module, costs, budget, budget.left * SEARCH_SHARE)
    this.methods.set(module, method)
    return method
  }

  /** Null when the module's diagram is too large. A read-once module has one only where a group needs it. */
  diagramOf(module: Module, costs: Costs): DiagramMethod | null {
    const chosen = this.methods.get(module)
    if (chosen) return chosen instanceof DiagramMethod ? chosen : null
    const diagram = buildDiagram(module, costs, this.budget, this.budget.left * DIAGRAM_SHARE)
    const method = diagram && new DiagramMethod(diagram, this.budget)
    if (method) this.methods.set(module, method)
    return method
  }
}
