// A diagram's size depends on the order of its variables, and no one rule suits all models. Each of these keeps
// a gate's inputs near it.
import { readersOf, sourcesOf } from '../../model/gate.js'
import { postorder } from '../../model/postorder.js'
import type { Module } from '../../plan/modules.js'
import type { Node } from '../../plan/reduce.js'

const GATHERING_ROUNDS = 20

/** The module's gates and leaves from the top level down, in each of the orders that are worth a try. */
export function ordersOf({ root, gates }: Module): (() => Node[])[] {
  const readers = readersOf(gates)
  const sharing = (node: Node): number => readers.get(node)?.length ?? 0
  const weights = new Map<Node, number>()
  const weightOf = (node: Node): number => weights.get(node) ?? 1
  for (const gate of gates) {
    const weight = gate.inputs.reduce((sum, { from }) => sum + weightOf(from), 1)
    weights.set(gate, Math.min(weight, Number.MAX_SAFE_INTEGER))
  }
  const asWritten = (node: Node): Node[] => (weights.has(node) ? sourcesOf(node) : [])
  const heaviestFirst = (node: Node): Node[] => asWritten(node).sort((a, b) => weightOf(b) - weightOf(a))
  const mostSharedFirst = (node: Node): Node[] => heaviestFirst(node).sort((a, b) => sharing(b) - sharing(a))
  return [
    () => postorder([root], mostSharedFirst),
    // With each gate above its inputs, a long chain grows by one node at each link, and is not rebuilt.
    () => postorder([root], heaviestFirst).reverse(),
    () => postorder([root], asWritten),
    () => gathered(postorder([root], heaviestFirst), gates),
  ]
}

// FORCE (Aloul, Markov and Sakallah 2003): each node moves to the mean of the centres of the gates that it is part
// of. Places are whole numbers, so that the order is the same on every platform.
function gathered(start: readonly Node[], gates: readonly Node[]): Node[] {
  const spots = new Map(start.map((node, place) => [node, { node, place, sum: 0, count: 0 }]))
  const order = [...spots.values()]
  const clusters = gates.map((gate) => [gate, ...sourcesOf(gate)].flatMap((node) => spots.get(node) ?? []))
  for (let round = 0; round < GATHERING_ROUNDS; round++) {
    for (const cluster of clusters) {
      const centre = Math.floor((16 * cluster.reduce((sum, { place }) => sum + place, 0)) / cluster.length)
      for (const spot of cluster) {
        spot.sum += centre
        spot.count++
      }
    }
    order.sort((a, b) => a.sum * b.count - b.sum * a.count)
    for (const [place, spot] of order.entries()) Object.assign(spot, { place, sum: 0, count: 0 })
  }
  return order.map(({ node }) => node)
}
