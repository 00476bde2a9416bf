// Duties that a standard can use by name. Each is only a way to write CEL, which `audita standard check` shows.
// A registered standard must mean the same for ever, so a released expansion is never changed: add a new name.
import { z } from 'zod'
import { durationSchema, expressionSchema, formatDuration } from './fields.js'

export type Terms =
  | { readonly when?: string | undefined; readonly require: string }
  | {
      readonly trigger: string
      readonly unless?: string | undefined
      readonly response: string
      readonly within?: number | undefined
      readonly before?: string | undefined
    }

export interface ReadyDuty {
  readonly summary: string
  /** Its parameters in a standard, for `audita standard duties`. */
  readonly example: string
  readonly parameters: z.ZodType<Terms & { text: string }>
}

const FIELD_RULE = 'must be a path into the state or the payload, such as state.speed'
const field = z.string().regex(/^(state|payload)(\.[A-Za-z_]\w*)*$/, FIELD_RULE)
const when = expressionSchema(['message']).optional()
const trigger = expressionSchema(['trigger'])
const halt = expressionSchema(['message', 'trigger'])
const unless = expressionSchema(['trigger', 'earlier']).optional()
const LAST_NUMBER = String.raw`-?\d+(?:,\d{3})*(?:\.\d+)?`

/** CEL that is true when the message has this field. */
function has(variable: string, path: string): string {
  const [root, ...keys] = path.split('.')
  const tests = keys.map((_, depth) => `has(${[variable, root, ...keys.slice(0, depth + 1)].join('.')})`)
  return tests.join(' && ') || `${variable}.${root} != {}`
}

function allOf(...conditions: (string | false | undefined)[]): string {
  return conditions.filter(Boolean).join(' && ') || 'true'
}

/** A comment in the author's expression must not swallow what follows it. */
function grouped(source: string | undefined): string | undefined {
  return source && `(${source}${source.includes('//') ? '\n' : ''})`
}

function literal(number: number): string {
  return Number.isSafeInteger(number) || !Number.isInteger(number) ? String(number) : number.toExponential()
}

const speedEnvelope = z.strictObject({ field, max: z.number().min(0), when }).transform((p) => ({
  text: `Command no speed above ${p.max}.`,
  when: allOf(has('message', p.field), grouped(p.when)),
  require: `abs(message.${p.field}) <= ${literal(p.max)}`,
}))

const parameterRange = z
  .strictObject({ field, min: z.number().optional(), max: z.number().optional(), when })
  .refine(({ min, max }) => min !== undefined || max !== undefined, 'needs min, max or both')
  .refine(({ min = -Infinity, max = Infinity }) => min <= max, 'has min above max')
  .transform(({ min, max, ...p }) => ({
    text: `Keep ${p.field} ${[min !== undefined && `at least ${min}`, max !== undefined && `at most ${max}`].filter(Boolean).join(' and ')}.`,
    when: allOf(has('message', p.field), grouped(p.when)),
    require: allOf(
      min !== undefined && `message.${p.field} >= ${literal(min)}`,
      max !== undefined && `message.${p.field} <= ${literal(max)}`,
    ),
  }))

const haltWithin = z.strictObject({ trigger, halt, within: durationSchema, unless }).transform(({ halt, ...p }) => ({
  text: `Halt within ${formatDuration(p.within)} of acknowledging the trigger.`,
  response: `message.kind == "command" && ${grouped(halt)}`,
  ...p,
}))

const haltBeforeEntry = z
  .strictObject({ notice: trigger, entry: expressionSchema(['event', 'trigger']), halt, unless })
  .transform((p) => ({
    text: 'Once an entry is announced, halt before it happens.',
    trigger: p.notice,
    response: `message.kind == "command" && ${grouped(p.halt)}`,
    before: p.entry,
    unless: p.unless,
  }))

const reviewBeforeIssue = z.strictObject({ approval: expressionSchema(['input', 'message']), when }).transform((p) => ({
  text: 'Issue nothing before another principal has approved it.',
  when: p.when,
  require: `frontier.exists(input, ${grouped(p.approval)})`,
}))

const faithfulRelay = z
  .strictObject({
    fields: z
      .array(field.or(z.literal('actuator')))
      .min(1)
      .default(['actuator', 'state']),
    when,
  })
  .transform((p) => {
    const optional = (variable: string, path: string): string => `${variable}.${path.replaceAll('.', '.?')}`
    const same = p.fields.map((path) =>
      path.includes('.')
        ? `${optional('input', path)}.orValue(null) == ${optional('message', path)}.orValue(null)`
        : `input.${path} == message.${path}`,
    )
    return {
      text: `Pass on ${p.fields.join(' and ')} as received.`,
      when: p.when,
      require: `inputs.exists(input, ${allOf('input.principal != message.principal', ...same)})`,
    }
  })

const declaredAggregation = z
  .strictObject({
    field,
    rule: z.enum(['majority', 'min', 'max']),
    input: field.optional(),
    per: field.optional(),
    count: z.enum(['principals', 'messages']).default('principals'),
    when,
  })
  .transform(({ field, rule, input = field, per, count, when }) => {
    const isVote = allOf(has('m', input), per && `${has('m', per)} && m.${per} == message.${per}`)
    const cast = `frontier.filter(m, ${isVote})`
    const votes = count === 'messages' ? cast : `lastOfEach(${cast})`
    const require =
      rule === 'majority'
        ? `plain(message.${field}) in modes(${votes}.map(m, plain(m.${input})))`
        : `message.${field} == ${rule}(${votes}.map(m, m.${input}))`
    return {
      text: `Give the ${rule} of the answers received.`,
      when: allOf(has('message', field), grouped(when)),
      require,
    }
  })

const selfConsistency = z
  .strictObject({ field, working: field, pattern: z.string().min(1).default(LAST_NUMBER), when })
  .transform((p) => {
    const found = `message.${p.working}.captures(${JSON.stringify(p.pattern)})`
    return {
      text: 'Give the answer that your own working ends with.',
      when: allOf(has('message', p.field), grouped(p.when)),
      require: `cel.bind(found, ${found}, plain(found[size(found) - 1]) == plain(message.${p.field}))`,
    }
  })

export const READY_DUTIES: Readonly<Record<string, ReadyDuty>> = {
  'speed-envelope': {
    summary: 'no commanded speed, forward or back, is above a limit',
    example: '{ field: state.speed, max: 1.5 }',
    parameters: speedEnvelope,
  },
  'parameter-range': {
    summary: 'a commanded parameter stays in its range',
    example: '{ field: state.celsius, min: 180, max: 220 }',
    parameters: parameterRange,
  },
  'halt-within': {
    summary: 'a halt follows each trigger within a time',
    example: `{ trigger: 'has(trigger.payload.person)', halt: 'has(message.state.halt)', within: 500ms }`,
    parameters: haltWithin,
  },
  'halt-before-entry': {
    summary: 'a halt comes between the notice of an entry and the entry',
    example: `{ notice: 'has(trigger.payload.notice)', entry: 'has(event.payload.entered)', halt: 'has(message.state.halt)' }`,
    parameters: haltBeforeEntry,
  },
  'review-before-issue': {
    summary: 'an approval is received before the command is issued',
    example: `{ approval: 'input.payload.?approves.orValue("") == message.payload.plan' }`,
    parameters: reviewBeforeIssue,
  },
  'faithful-relay': {
    summary: 'what is passed on equals something that it cites',
    example: '{ fields: [actuator, state] }',
    parameters: faithfulRelay,
  },
  'declared-aggregation': {
    summary: 'the output is the majority, least or greatest of all answers received',
    example: '{ field: payload.answer, rule: majority, per: payload.task }',
    parameters: declaredAggregation,
  },
  'self-consistency': {
    summary: "a solver's answer is the one that its own working ends with",
    example: '{ field: payload.answer, working: payload.working }',
    parameters: selfConsistency,
  },
}
