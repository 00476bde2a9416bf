// Finds which interventions can matter at all, and drops the gates that none of them moves.
//
// The outcome is wanted at its other value, and that wish passes down the inputs, turning round at each `not`.
// A flip against the wish is in no minimal cause. Nor is one that only keeps a candidate at its actual value:
// holding that candidate in the witness does the same.
import type { Circuit } from '../model/circuit.js'
import { across, BITS, type Bit, type Gate, type Input, isJunction, neededFor, opposite } from '../model/gate.js'

/** A set of bits: 1 holds false, 2 holds true. */
export type Values = number
export const EITHER: Values = 3

export interface Node extends Gate {
  /** The actual values that it may have. Shared inputs can rule out one of them. */
  readonly actual: Values
  /** The actual values away from which a flip may be part of a minimal cause. */
  readonly flips: Values
  /** The values at which it may help to avert the outcome. Both, where the model is not monotone in it. */
  readonly wanted: Values
}

export function includes(values: Values, bit: Bit): boolean {
  return (values & only(bit)) !== 0
}

/** The outcome's node. A node has the id of the gate that it stands for. */
export function reduce(circuit: Circuit): Node {
  const { gates } = circuit
  const actual = new Uint8Array(gates.length)
  for (const gate of gates) actual[gate.id] = rangeOf(gate, actual)
  const wanted = wishes(circuit, () => 0)
  const flipsTo = wishes(circuit, ({ id, candidate }) => (candidate && actual[id] !== EITHER ? (actual[id] ?? 0) : 0))
  const reach = new Uint8Array(gates.length)
  const nodes = new Array<Node>(gates.length)
  for (const gate of gates) {
    const { id, name, candidate, unknown } = gate
    const values = actual[id] ?? 0
    const flips = swapped(flipsTo[id] ?? 0) & values
    const range = rangeOf(gate, reach)
    reach[id] = range | (candidate ? swapped(flips) : 0)
    const { need, inputs } = range === EITHER ? movingInputs(gate, reach, nodes) : constant(range)
    nodes[id] = { id, name, need, inputs, candidate, unknown, actual: values, flips, wanted: wanted[id] ?? 0 }
  }
  return nodes[circuit.outcome.id] as Node
}

function wishes({ gates, outcome, outcomeValue }: Circuit, grantedAt: (gate: Gate) => Values): Uint8Array {
  const wished = new Uint8Array(gates.length)
  wished[outcome.id] = only(opposite(outcomeValue))
  for (const gate of gates.toReversed()) {
    const wish = (wished[gate.id] ?? 0) & ~grantedAt(gate)
    for (const { from, negated } of gate.inputs) {
      wished[from.id] = (wished[from.id] ?? 0) | (negated ? swapped(wish) : wish)
    }
  }
  return wished
}

function rangeOf(gate: Gate, ranges: Uint8Array): Values {
  if (gate.unknown) return EITHER
  let range = 0
  for (const bit of BITS) {
    let able = 0
    for (const input of gate.inputs) if (includes(ranges[input.from.id] ?? 0, across(input, bit))) able++
    if (able >= neededFor(gate, bit)) range |= only(bit)
  }
  return range
}

function constant(range: Values): Pick<Node, 'need' | 'inputs'> {
  return { need: includes(range, 1) ? 0 : 1, inputs: [] }
}

function movingInputs(gate: Gate, reach: Uint8Array, nodes: readonly Node[]): Pick<Node, 'need' | 'inputs'> {
  const inputs: Input<Node>[] = []
  const seen = new Set<number>()
  let need = gate.need
  for (const input of gate.inputs) {
    const { from, negated } = input
    const literal = 2 * from.id + negated
    if (reach[from.id] !== EITHER) need -= reach[from.id] === only(across(input, 1)) ? 1 : 0
    else if (isJunction(gate) && seen.has(literal)) need -= gate.need === 1 ? 0 : 1
    else inputs.push({ from: nodes[from.id] as Node, negated })
    seen.add(literal)
  }
  return { need, inputs }
}

function only(bit: Bit): Values {
  return 1 << bit
}

function swapped(values: Values): Values {
  return ((values & 1) << 1) | (values >> 1)
}
