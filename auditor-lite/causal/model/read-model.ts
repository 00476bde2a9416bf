// Checks a model that someone wrote. A schema library would recurse as deep as an equation, and lose a variable
// named `__proto__`.
import { InputError } from '../../../protocol/errors.js'
import { compile, variableOf } from './circuit.js'
import type { Equation, Model } from './model.js'

type Fields = Readonly<Record<string, unknown>>

const FORMS = 'a name, {"and": [...]}, {"or": [...]}, {"not": ...} or {"atLeast": 2, "of": [...]}'
const SHOWN_CHARACTERS = 60

/** Refuses what `gradeModel` would refuse too, such as a cycle. `what` names the file. Other keys are ignored. */
export function readModel(json: unknown, what: string): Model {
  const fields = fieldsOf(json, what, 'an object with context, equations and outcome')
  const candidates = namesOf(fields.candidates, `${what}: candidates`)
  const unknown = namesOf(fields.unknown, `${what}: unknown`)
  const model = {
    context: contextOf(fields.context, new Set(unknown), `${what}: context`),
    equations: equationsOf(fields.equations, `${what}: equations`),
    outcome: outcomeOf(fields.outcome, `${what}: outcome`),
    ...(candidates && { candidates }),
    ...(unknown && { unknown }),
  }
  compile(model, what)
  return model
}

/** Named sets of the model's variables, such as `{"vendor-a": ["a1", "a2"]}`. */
export function readGroups(json: unknown, model: Model, what: string): Map<string, string[]> {
  const { variables } = compile(model)
  const groups = new Map<string, string[]>()
  for (const [name, list] of Object.entries(fieldsOf(json, what, 'an object such as {"vendor-a": ["a1", "a2"]}'))) {
    const members = namesOf(list, `${what}: ${name}`) ?? refuse(list, `${what}: ${name}`, 'a list of names')
    for (const member of members) variableOf(variables, member, `${what}: ${name}`)
    groups.set(name, members)
  }
  return groups
}

function contextOf(json: unknown, unknown: ReadonlySet<string>, place: string): Model['context'] {
  const entries = Object.entries(fieldsOf(json, place, 'an object such as {"a": true}'))
  return Object.fromEntries(
    entries.map(([name, value]) => [
      name,
      truthOf(value === null && unknown.has(name) ? true : value, `${place}.${name}`),
    ]),
  )
}

function equationsOf(json: unknown, place: string): Model['equations'] {
  const equations = fieldsOf(json, place, 'an object such as {"harm": {"or": ["a", "b"]}}')
  for (const [name, equation] of Object.entries(equations)) {
    const terms = [equation]
    for (const term of terms) for (const inner of termsOf(term, `${place}.${name}`)) terms.push(inner)
  }
  return equations as Readonly<Record<string, Equation>>
}

function termsOf(term: unknown, place: string): readonly unknown[] {
  if (typeof term === 'string') return []
  const fields = fieldsOf(term, place, FORMS)
  const [form, ...others] = ['and', 'or', 'not', 'atLeast'].filter((key) => key in fields)
  if (!form || others.length > 0) refuse(term, place, FORMS)
  if (form === 'not') return [fields.not]
  const { atLeast } = fields
  if (form === 'atLeast' && !(Number.isInteger(atLeast) && (atLeast as number) >= 0)) {
    refuse(atLeast, `${place}: atLeast`, 'a whole number, 0 or more')
  }
  const key = form === 'atLeast' ? 'of' : form
  const terms = fields[key]
  return Array.isArray(terms) ? terms : refuse(terms, `${place}: ${key}`, 'a list such as ["a", "b"]')
}

function outcomeOf(json: unknown, place: string): Model['outcome'] {
  const { variable, value } = fieldsOf(json, place, 'an object such as {"variable": "harm", "value": true}')
  if (typeof variable !== 'string') refuse(variable, `${place}.variable`, 'a name in quotes')
  return { variable, value: truthOf(value, `${place}.value`) }
}

function namesOf(json: unknown, place: string): string[] | undefined {
  if (json === undefined || json === null) return undefined
  if (!Array.isArray(json)) refuse(json, place, 'a list of names')
  return json.map((name, i) => (typeof name === 'string' ? name : refuse(name, `${place}.${i}`, 'a name in quotes')))
}

function truthOf(json: unknown, place: string): boolean {
  return typeof json === 'boolean' ? json : refuse(json, place, 'true or false, without quotes')
}

function fieldsOf(json: unknown, place: string, expected: string): Fields {
  return typeof json === 'object' && json !== null && !Array.isArray(json)
    ? (json as Fields)
    : refuse(json, place, expected)
}

function refuse(found: unknown, place: string, expected: string): never {
  throw new InputError('malformed', `${place}: found ${describe(found)}. Write ${expected}.`)
}

function describe(json: unknown): string {
  if (json === undefined) return 'nothing'
  if (Array.isArray(json)) return 'a list'
  if (typeof json !== 'object' || json === null) return JSON.stringify(json).slice(0, SHOWN_CHARACTERS)
  const keys = Object.keys(json).join(', ').slice(0, SHOWN_CHARACTERS)
  return keys ? `an object with ${keys}` : 'an empty object'
}
