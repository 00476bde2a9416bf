// Seeded causal models that are small enough for the oracle, and odd enough to reach every part of the engine.
import type { Equation, Model } from '../../auditor-lite/causal/model/model.js'
import { readingsOf } from '../oracle/every-intervention.js'
import { Random } from '../random.js'

export interface GroupedModel {
  readonly model: Model
  readonly groups: ReadonlyMap<string, readonly string[]>
}

const MOST_CANDIDATES = 9

export function randomModel(seed: number, options: { monotone?: boolean } = {}): GroupedModel {
  const random = new Random('causal model', seed)
  const inputs = Array.from({ length: random.integer(2, 7) }, (_, i) => `u${i}`)
  const truth = random.pick([50, 85, 100])
  const context = Object.fromEntries(inputs.map((name) => [name, random.chance(truth)]))
  const equations = drawEquations(random, inputs, options.monotone ? 0 : random.pick([0, 15, 35]))
  const names = [...inputs, ...Object.keys(equations)]
  const variable = names.pop() as string
  const some = (pool: readonly string[], most: number): string[] => random.shuffle(pool).slice(0, most)
  const candidates = random.chance(25) ? inputs : some(names, random.integer(3, MOST_CANDIDATES))
  const drawn = {
    context,
    equations,
    outcome: { variable, value: random.chance(70) },
    ...(names.length <= MOST_CANDIDATES && random.chance(60) ? {} : { candidates }),
    ...(random.chance(45) ? { unknown: some(inputs, random.integer(1, 4)) } : {}),
  }
  const holds = readingsOf({ ...drawn, candidates: [] }).length > 0 || random.chance(5)
  return {
    model: holds ? drawn : { ...drawn, outcome: { variable, value: !drawn.outcome.value } },
    groups: new Map(['p', 'q', 'r'].map((name) => [name, some(names, random.integer(2, 4))])),
  }
}

// Reading what nothing has read yet makes trees and modules; reading anything makes shared inputs.
function drawEquations(random: Random, inputs: readonly string[], negation: number): Record<string, Equation> {
  const sharing = random.pick([0, 25, 60])
  const names = [...inputs]
  const unread = random.shuffle(inputs)
  const name = (): string => (random.chance(sharing) ? undefined : unread.shift()) ?? random.pick(names)
  const gate = (terms: Equation[]): Equation =>
    random.pick([{ and: terms }, { or: terms }, { or: terms }, { atLeast: threshold(terms.length), of: terms }])
  const threshold = (count: number): number => (random.chance(10) ? random.integer(0, count + 1) : (count + 2) >> 1)
  const terms = (count: number, depth: number): Equation[] => Array.from({ length: count }, () => term(depth))
  const term = (depth: number): Equation => {
    const plain = depth > 0 && random.chance(15) ? gate(terms(random.integer(2, 3), depth - 1)) : name()
    return random.chance(negation) ? { not: plain } : plain
  }
  const equations: Record<string, Equation> = {}
  for (let i = random.integer(0, 6); i > 0; i--) {
    equations[`v${i}`] = random.chance(12) ? term(0) : gate(terms(random.pick([2, 2, 2, 3, 4]), 2))
    names.push(`v${i}`)
    unread.push(`v${i}`)
  }
  equations.outcome = gate(terms(Math.max(2, unread.length), 1))
  return equations
}
