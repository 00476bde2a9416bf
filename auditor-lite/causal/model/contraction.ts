// The canonical contraction (Supplementary Note on granularity invariance). Where one author's variables are read
// only together, through `and`, flipping one is as good as flipping all, and no minimal cause holds two. One of
// them then stands for all, so that a command sent in a thousand parts costs the search no more than one sent whole.
import { type Circuit, variableOf } from './circuit.js'
import { type Gate, readersOf } from './gate.js'

export interface Contraction {
  readonly circuit: Circuit
  /** For each part that is no longer a candidate, the one that stands for it. */
  readonly representatives: ReadonlyMap<string, string>
}

/** Changes the circuit in place. `groups` tells whose each variable is. */
export function contract(circuit: Circuit, groups: readonly (readonly [string, readonly string[]])[]): Contraction {
  const authors = new Map<Gate, Set<number>>()
  groups.forEach(([group, members], i) => {
    for (const member of members) {
      const gate = variableOf(circuit.variables, member, `the group "${group}"`)
      authors.set(gate, (authors.get(gate) ?? new Set<number>()).add(i))
    }
  })
  const representatives = new Map<string, string>()
  if (authors.size === 0) return { circuit, representatives }
  const readers = readersOf(circuit.gates)
  const otherwiseRead = new Set(circuit.gates.flatMap(inputsNotConjoined))
  const firsts = new Map<string, string>()
  for (const [gate, author] of authors) {
    if (gate.name === null || !isPresentCandidate(gate) || otherwiseRead.has(gate)) continue
    const key = `${[...author]} in ${[...new Set(readers.get(gate))].map(({ id }) => id)}`
    const first = firsts.get(key) ?? gate.name
    firsts.set(key, first)
    if (first === gate.name) continue
    representatives.set(gate.name, first)
    gate.candidate = false
  }
  return { circuit, representatives }
}

function isPresentCandidate({ candidate, unknown, inputs, need }: Gate): boolean {
  return candidate && !unknown && inputs.length === 0 && need === 0
}

function inputsNotConjoined({ need, inputs }: Gate): Gate[] {
  return inputs.filter(({ negated }) => negated || need !== inputs.length).map(({ from }) => from)
}
