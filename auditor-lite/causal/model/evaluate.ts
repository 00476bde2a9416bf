import { completed } from '../range/completions.js'
import { compile, variableOf } from './circuit.js'
import type { Model } from './model.js'
import { World } from './world.js'

export interface ModelIntervention {
  /** Set to the opposite of their actual values. */
  readonly flipped: readonly string[]
  /** Held at their actual values. */
  readonly frozen: readonly string[]
  /** The unknown variables that are false. Without it, each has its value in the context. */
  readonly absent?: readonly string[]
}

/** Whether the outcome comes about under an intervention. */
export function outcomeUnder(model: Model, intervention: ModelIntervention): boolean {
  return valuesUnder(model, intervention).get(model.outcome.variable) === model.outcome.value
}

/** Every variable's value under an intervention. */
export function valuesUnder(model: Model, { flipped, frozen, absent }: ModelIntervention): Map<string, boolean> {
  const circuit = compile(absent ? completed(model, absent) : model)
  const world = new World(circuit.gates, () => undefined)
  for (const name of frozen) world.hold(variableOf(circuit.variables, name, 'the witness'))
  for (const name of flipped) world.flip(variableOf(circuit.variables, name, 'the cause'))
  return new Map([...circuit.variables].map(([name, gate]) => [name, world.value(gate) === 1]))
}
