// Turns a model's equations into gates, and refuses a model whose names do not add up.
import { InputError } from '../../../protocol/errors.js'
import { CAUSAL_LIMITS } from '../limits.js'
import { type Bit, type Gate, type Input, opposite, sourcesOf } from './gate.js'
import type { Equation, Model } from './model.js'
import { postorder } from './postorder.js'

export interface Circuit {
  /** Each after its inputs. Their ids are the numbers below this list's length. */
  readonly gates: readonly Gate[]
  readonly variables: ReadonlyMap<string, Gate>
  readonly outcome: Gate
  readonly outcomeValue: Bit
}

const CYCLE_NAMES_SHOWN = 12

/** `what` names the model in errors. */
export function compile(model: Model, what = 'the model'): Circuit {
  const variables = declare(model, what)
  const outcome = variableOf(variables, model.outcome.variable, `${what}: outcome.variable`)
  for (const name of model.candidates ?? []) variableOf(variables, name, `${what}: candidates`)
  connect(model, variables, what)
  const gates = postorder(variables.values(), sourcesOf, { cycle: (cycle) => refuseCycle(cycle, what) })
  return { gates, variables, outcome, outcomeValue: model.outcome.value ? 1 : 0 }
}

export function variableOf(variables: ReadonlyMap<string, Gate>, name: string, place: string): Gate {
  const gate = variables.get(name)
  if (gate) return gate
  throw new InputError(
    'undefined-variable',
    `${place}: "${name}" is not defined. Mend the name, or add it to context or equations.`,
  )
}

function declare(model: Model, what: string): Map<string, Gate> {
  const candidates = model.candidates && new Set(model.candidates)
  const unknown = new Set(model.unknown)
  const variables = new Map<string, Gate>()
  const add = (name: string, need: number): void => {
    if (variables.has(name)) {
      throw new InputError('malformed', `${what}: "${name}" is in both context and equations. Keep one of the two.`)
    }
    const candidate = name !== model.outcome.variable && (candidates?.has(name) ?? true)
    variables.set(name, { id: variables.size, name, need, inputs: [], candidate, unknown: unknown.has(name) })
  }
  for (const [name, value] of Object.entries(model.context)) add(name, value ? 0 : 1)
  for (const name of unknown) {
    if (variables.has(name)) continue
    throw new InputError(
      'undefined-variable',
      `${what}: unknown: "${name}" is not in context. Only a context variable can be unknown.`,
    )
  }
  for (const name of Object.keys(model.equations)) add(name, 1)
  return variables
}

function connect(model: Model, variables: ReadonlyMap<string, Gate>, what: string): void {
  let gates = variables.size
  let inputs = 0
  for (const [name, equation] of Object.entries(model.equations)) {
    const place = `${what}: equations.${name}`
    const pending: [Gate, Equation][] = [[variableOf(variables, name, place), equation]]
    const inputOf = (term: Equation): Input => {
      let negated: Bit = 0
      for (; typeof term !== 'string' && 'not' in term; term = term.not) negated = opposite(negated)
      if (typeof term === 'string') return { from: variableOf(variables, term, place), negated }
      const from = { id: gates++, name: null, need: 1, inputs: [], candidate: false, unknown: false }
      pending.push([from, term])
      return { from, negated }
    }
    for (const [gate, term] of pending) {
      const { need, terms } = thresholdOf(term)
      inputs += terms.length
      checkSize(gates, inputs, what)
      gate.need = Math.max(0, Math.min(need, terms.length + 1))
      gate.inputs = terms.map(inputOf)
    }
  }
  checkSize(gates, inputs, what)
}

function thresholdOf(equation: Equation): { need: number; terms: readonly Equation[] } {
  if (typeof equation === 'string' || 'not' in equation) return { need: 1, terms: [equation] }
  if ('and' in equation) return { need: equation.and.length, terms: equation.and }
  return 'or' in equation ? { need: 1, terms: equation.or } : { need: equation.atLeast, terms: equation.of }
}

function checkSize(gates: number, inputs: number, what: string): void {
  if (gates <= CAUSAL_LIMITS.gates && inputs <= CAUSAL_LIMITS.inputs) return
  throw new InputError(
    'too-large',
    `${what} is too large: the limits are ${CAUSAL_LIMITS.gates} variables and terms, and ${CAUSAL_LIMITS.inputs} inputs to them.`,
  )
}

function refuseCycle(cycle: readonly Gate[], what: string): never {
  const names = cycle.flatMap(({ name }) => (name === null ? [] : [`"${name}"`]))
  const more = names.length > CYCLE_NAMES_SHOWN ? [`${names.length - CYCLE_NAMES_SHOWN} more`] : []
  const shown = [...names.slice(0, CYCLE_NAMES_SHOWN), ...more, names[0]].join(' -> ')
  throw new InputError('cycle', `${what}: the equations form a cycle: ${shown}. No variable may depend on itself.`)
}
