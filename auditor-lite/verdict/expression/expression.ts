// CEL as duties and predicates use it. It differs from the specification in three ways: integers and doubles mix,
// since JSON does not tell them apart; a number that is not finite is an error; and there are no timestamps,
// whose time zones would tie a verdict to a platform.
import { type ASTNode, Environment, EvaluationError } from '@marcbachmann/cel-js'
import { InputError, messageOf } from '../../../protocol/errors.js'
import { VERDICT_LIMITS } from '../limits.js'
import { addFunctions } from './functions.js'
import { addMeter, metered, withinBudget } from './meter.js'

const REPORT_FIELDS = { principal: 'string', actuator: 'string', state: 'dyn', payload: 'dyn' }
const MESSAGE_FIELDS = {
  ...REPORT_FIELDS,
  id: 'string',
  kind: 'string',
  time: 'double',
  to: 'list<string>',
  cites: 'list<string>',
  model: 'string',
}
const VARIABLES = {
  report: 'Report',
  message: 'Message',
  trigger: 'Message',
  event: 'Message',
  input: 'Message',
  inputs: 'list<Message>',
  frontier: 'list<Message>',
  earlier: 'list<Message>',
}

export type Variable = keyof typeof VARIABLES
export type Answer = 'bool' | 'number'
export type Scope = Partial<Record<Variable, unknown>>

/** An error is no answer: neither true nor false. It `isAbsent` if a field that was read is not there. */
export type Evaluation<T> =
  | { readonly value: T; readonly error?: undefined; readonly isAbsent?: undefined }
  | { readonly value?: undefined; readonly error: string; readonly isAbsent?: true }

export interface Expression<T = boolean> {
  readonly source: string
  readonly reads: ReadonlySet<Variable>
  evaluate(scope: Scope): Evaluation<T>
}

const OPTIONS = { enableOptionalTypes: true, homogeneousAggregateLiterals: false }
const checkers = new Map<string, Environment>()
let runner: Environment | undefined

/** Refuses an expression that is malformed, reads other variables than these, or gives another kind of answer. */
export function compile(source: string, variables: readonly Variable[]): Expression
export function compile(source: string, variables: readonly Variable[], answer: 'number'): Expression<number>
export function compile(source: string, variables: readonly Variable[], answer: Answer): Expression<unknown>
export function compile(source: string, variables: readonly Variable[], answer: Answer = 'bool'): Expression<unknown> {
  const { text, names } = metered(checked(source, variables, answer))
  runner ??= addMeter(addFunctions(new Environment({ ...OPTIONS, unlistedVariablesAreDyn: true })))
  const program = runner.parse(text)
  return {
    source,
    reads: new Set(variables.filter((variable) => names.has(variable))),
    evaluate(scope) {
      try {
        const value = withinBudget(() => program(scope))
        return answerOf(value, answer)
      } catch (error) {
        const isAbsent = error instanceof EvaluationError && error.code === 'no_such_key'
        return { error: summaryOf(error), ...(isAbsent && { isAbsent }) }
      }
    },
  }
}

function checked(source: string, variables: readonly Variable[], answer: Answer): ASTNode {
  if (source.length > VERDICT_LIMITS.expressionCharacters) {
    throw new InputError('too-large', `is longer than the limit of ${VERDICT_LIMITS.expressionCharacters} characters`)
  }
  const checker = checkerFor(variables)
  const { error, type } = checker.check(source)
  if (error) {
    const place = error.range ? `, at character ${error.range.start + 1}` : ''
    const mend = error.code === 'unknown_variable' ? `. Here it may read ${variables.join(', ')}` : ''
    throw new InputError('malformed', `${summaryOf(error)}${place}${mend}`)
  }
  if (!['dyn', ...(answer === 'bool' ? ['bool'] : ['int', 'double'])].includes(type ?? '')) {
    throw new InputError('malformed', `gives a ${type}, and must give ${nameOf(answer)}`)
  }
  return checker.parse(source).ast
}

function checkerFor(variables: readonly Variable[]): Environment {
  let checker = checkers.get(variables.join())
  if (!checker) {
    checker = addFunctions(new Environment({ ...OPTIONS, limits: { maxDepth: VERDICT_LIMITS.expressionDepth } }))
      .registerOperator('int == double', (a, b) => Number(a) === b)
      .registerType('Report', { fields: REPORT_FIELDS })
      .registerType('Message', { fields: MESSAGE_FIELDS })
    for (const variable of variables) checker.registerVariable(variable, VARIABLES[variable])
    checkers.set(variables.join(), checker)
  }
  return checker
}

function answerOf(value: unknown, answer: Answer): Evaluation<unknown> {
  const read = typeof value === 'bigint' ? Number(value) : value
  const fits = answer === 'bool' ? typeof read === 'boolean' : Number.isFinite(read)
  return fits ? { value: read } : { error: `it did not give ${nameOf(answer)}` }
}

function nameOf(answer: Answer): string {
  return answer === 'bool' ? 'true or false' : 'a number'
}

/** The library's message goes on to quote the expression, and may quote a whole payload. */
function summaryOf(error: unknown): string {
  return (messageOf(error).split('\n')[0] as string).slice(0, 200).toWellFormed()
}
