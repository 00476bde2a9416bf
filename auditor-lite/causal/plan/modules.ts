// A module is a gate with all below it, when nothing outside reads any of that but the gate itself. Seen from
// outside it is one variable, whose flip costs as much as its cheapest cause: witnesses alone move nothing, so a
// minimal cause holds either one minimal cause of the module or none of its variables.
import { isJunction, readersOf, sourcesOf } from '../model/gate.js'
import { postorder } from '../model/postorder.js'
import { EITHER, type Node } from './reduce.js'

export interface Module {
  readonly root: Node
  /** Its own gates, each after its inputs, ending in the root. */
  readonly gates: readonly Node[]
  /** The roots of the modules that those gates read. */
  readonly leaves: readonly Node[]
}

/** Each module comes after those inside it. New gates get the ids from `nextId` on. */
export function splitIntoModules(outcome: Node, nextId: number): Module[] {
  bundlePrivateInputs(findRoots(outcome), nextId)
  const { order, roots } = findRoots(outcome)
  const owners = new Map<Node, { root: Node; gates: Node[]; leaves: Node[] }>()
  const modules: Module[] = []
  for (const node of order.toReversed()) {
    let module = owners.get(node)
    if (!module || roots.has(node)) {
      module?.leaves.push(node)
      module = { root: node, gates: [], leaves: [] }
      modules.push(module)
    }
    module.gates.push(node)
    for (const { from } of node.inputs) owners.set(from, module)
  }
  return modules.reverse().map((module) => ({ ...module, gates: module.gates.toReversed() }))
}

/** What a cause may flip in a module: its leaves, and the candidates between them and the root. */
export function leversOf({ root, gates, leaves }: Module): Node[] {
  return [...leaves, ...gates.filter((gate) => gate.candidate && gate !== root)]
}

/** A single gate over independent inputs. */
export function isReadOnce({ root, gates, leaves }: Module): boolean {
  return gates.length === 1 && leaves.length === root.inputs.length
}

/** Whether every intervention pushes the same way, so that no witness is ever needed. */
export function isMonotone({ gates, leaves }: Pick<Module, 'gates' | 'leaves'>): boolean {
  return [...gates, ...leaves].every((node) => node.wanted !== EITHER)
}

// Dutuit and Rauzy (1996): a gate is a module when all below it is visited only between entering and leaving it.
function findRoots(outcome: Node): { order: Node[]; roots: Set<Node> } {
  const visits = new Map<Node, { first: number; last: number; left: number }>()
  let date = 0
  const order = postorder([outcome], sourcesOf, {
    arrive(node) {
      const visit = visits.get(node)
      if (visit) visit.last = ++date
      else visits.set(node, { first: ++date, last: date, left: date })
    },
    leave(node) {
      const visit = visits.get(node)
      if (visit) visit.left = date
    },
  })
  const roots = new Set<Node>()
  for (const [node, visit] of order.map((node) => [node, visits.get(node)] as const)) {
    if (!visit) continue
    const entered = visit.first
    let isRoot = true
    for (const { from } of node.inputs) {
      const { first, last } = visits.get(from) ?? visit
      if (first < entered || last > visit.left) isRoot = false
      // From here on, a gate's dates span those of all below it.
      visit.first = Math.min(visit.first, first)
      visit.last = Math.max(visit.last, last)
    }
    if (isRoot) roots.add(node)
  }
  return { order, roots }
}

// In `or(shared, a, b)`, `or(a, b)` is a module of its own, which leaves fewer variables to the harder methods.
function bundlePrivateInputs({ order, roots }: { order: Node[]; roots: Set<Node> }, nextId: number): void {
  const readers = readersOf(order)
  const isPrivate = ({ from }: { from: Node }): boolean => roots.has(from) && readers.get(from)?.length === 1
  for (const gate of order.filter(isJunction)) {
    const inputs = gate.inputs.filter(isPrivate)
    if (inputs.length < 2 || inputs.length === gate.inputs.length) continue
    const needOf = (count: number): number => (gate.need === 1 ? 1 : count)
    const unnamed = { ...gate, id: nextId++, name: null, candidate: false }
    const from = { ...unnamed, need: needOf(inputs.length), inputs, actual: EITHER, flips: EITHER }
    gate.inputs = [...gate.inputs.filter((input) => !isPrivate(input)), { from, negated: 0 }]
    gate.need = needOf(gate.inputs.length)
  }
}
