// A diagram's size depends on the order of its variables, and no one rule suits all models. Each of these keeps
// a gate's inputs together.
import { sourcesOf } from '../gate.js'
import type { Module } from '../modules.js'
import { postorder } from '../postorder.js'
import type { Node } from '../reduce.js'

/** The module's gates and leaves from the top level down, in each of the orders that are worth a try. */
export function ordersOf({ root, gates }: Module): (() => Node[])[] {
  const weights = new Map<Node, number>()
  const weightOf = (node: Node): number => weights.get(node) ?? 1
  for (const gate of gates) {
    const weight = gate.inputs.reduce((sum, { from }) => sum + weightOf(from), 1)
    weights.set(gate, Math.min(weight, Number.MAX_SAFE_INTEGER))
  }
  const asWritten = (node: Node): Node[] => (weights.has(node) ? sourcesOf(node) : [])
  const heaviestFirst = (node: Node): Node[] => asWritten(node).sort((a, b) => weightOf(b) - weightOf(a))
  return [
    // Each gate above its inputs: a long chain then grows by one node at each link.
    () => postorder([root], heaviestFirst).reverse(),
    // Each gate below its inputs: what many gates share is then decided first.
    () => postorder([root], heaviestFirst),
    () => postorder([root], asWritten),
  ]
}
