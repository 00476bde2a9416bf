// Every equation is made of one kind of gate: true when at least `need` of its inputs are.

export type Bit = 0 | 1
export const BITS = [0, 1] as const

export interface Input<Source = Gate> {
  readonly from: Source
  readonly negated: Bit
}

export interface Gate {
  readonly id: number
  /** Null for a term inside an equation. */
  readonly name: string | null
  /** A context variable has no inputs, and needs 0 when it is true and 1 when it is false. */
  need: number
  inputs: Input<this>[]
  candidate: boolean
  readonly unknown: boolean
}

export function opposite(bit: Bit): Bit {
  return bit ? 0 : 1
}

/** The value that a gate reads from an input whose source has the value `bit`, and the other way round. */
export function across(input: Input, bit: Bit): Bit {
  return input.negated ? opposite(bit) : bit
}

/** How many inputs must read `value` for the gate to have it. */
export function neededFor(gate: Gate, value: Bit): number {
  return value ? gate.need : gate.inputs.length - gate.need + 1
}

/** Whether one input can decide the gate, as in `and` and `or`. Such a gate may be regrouped freely. */
export function isJunction(gate: Gate): boolean {
  return gate.need === 1 || gate.need === gate.inputs.length
}

export function sourcesOf<G extends Gate>(gate: G): G[] {
  return gate.inputs.map((input) => input.from)
}

/** For each gate, those of `gates` that read it: once for each time that they do. */
export function readersOf<G extends Gate>(gates: readonly G[]): Map<G, G[]> {
  const readers = new Map<G, G[]>()
  for (const gate of gates) {
    for (const { from } of gate.inputs) {
      if (readers.has(from)) readers.get(from)?.push(gate)
      else readers.set(from, [gate])
    }
  }
  return readers
}
