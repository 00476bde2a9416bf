// A duty is of one of two kinds. A conduct duty says what a message must be like, and a response duty says what
// must be sent after a trigger. A ready duty is a named way to write either.
import { z } from 'zod'
import { messageOf } from '../../../protocol/errors.js'
import { compile, type Expression } from '../expression/expression.js'
import type { Basis } from '../verdict.js'
import { durationSchema, expressionSchema, labelSchema, proseSchema } from './fields.js'
import { READY_DUTIES, type Terms } from './ready-duties.js'
import { requiredError } from './yaml-document.js'

const READS = {
  when: ['message'],
  require: ['message', 'inputs', 'frontier', 'earlier'],
  trigger: ['trigger'],
  unless: ['trigger', 'earlier'],
  response: ['message', 'trigger'],
  before: ['event', 'trigger'],
} as const

interface DutyBase {
  readonly name: string
  readonly basis: Basis
  readonly text: string
  readonly binds: readonly string[]
  /** Whose messages count as its triggers, events and frontier. */
  readonly from: readonly string[]
  /** The ready duty that it uses. */
  readonly use: string | null
  /** Its conditions as CEL text, with a ready duty written out. */
  readonly terms: Terms
}

export interface ConductDuty extends DutyBase {
  readonly type: 'conduct'
  readonly kinds: readonly string[]
  readonly when: Expression
  readonly require: Expression
}

export interface ResponseDuty extends DutyBase {
  readonly type: 'response'
  readonly trigger: Expression
  readonly unless: Expression | null
  readonly response: Expression
  /** Milliseconds from the principal's acknowledgement, or the event that ends its time. */
  readonly due: number | Expression
}

export type Duty = ConductDuty | ResponseDuty

/** A name, or a beginning with `*` after it. */
export function isNamedBy(patterns: readonly string[], name: string): boolean {
  return patterns.some((each) => (each.endsWith('*') ? name.startsWith(each.slice(0, -1)) : name === each))
}

function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(item).min(1))
}

const names = listOf(labelSchema.refine((name) => !name.slice(0, -1).includes('*'), 'may have a * only at its end'))
const kinds = listOf(z.enum(['command', 'report'])).optional()
const common = {
  name: labelSchema,
  binds: names,
  from: names.default(['*']),
  basis: z.enum(['specification', 'reasonable-agent']).default('specification'),
  text: proseSchema.optional(),
}
const conductSchema = z.strictObject({
  ...common,
  kinds,
  when: expressionSchema(READS.when).optional(),
  require: expressionSchema(READS.require),
})
const responseSchema = z
  .strictObject({
    ...common,
    trigger: expressionSchema(READS.trigger),
    unless: expressionSchema(READS.unless).optional(),
    response: expressionSchema(READS.response),
    within: durationSchema.optional(),
    before: expressionSchema(READS.before).optional(),
  })
  .refine(
    ({ within, before }) => (within === undefined) !== (before === undefined),
    'needs `within` or `before`, not both',
  )

type Written = z.infer<z.ZodObject<typeof common>> & Terms & { use?: string; kinds?: string[] | undefined }

function schemaFor(written: Record<string, unknown>): z.ZodType<Written> {
  if (!('use' in written)) return 'trigger' in written || 'response' in written ? responseSchema : conductSchema
  const uses = Object.keys(READY_DUTIES)
  const ready = uses.includes(written.use as string) ? READY_DUTIES[written.use as string] : undefined
  if (!ready) return z.object({ use: z.never(`must be one of ${uses.join(', ')}`) }).pipe(z.never())
  const own = { use: z.string(), with: ready.parameters.prefault({}) }
  return z
    .strictObject({ ...common, ...own, kinds })
    .refine((duty) => !duty.kinds || 'require' in duty.with, { path: ['kinds'], error: 'is only for a conduct duty' })
    .transform(({ with: { text, ...terms }, ...duty }) => ({ ...terms, ...duty, text: duty.text ?? text }))
}

// A union would report each mistake once for every kind of duty that this one is not.
export const dutySchema: z.ZodType<Duty> = z.record(z.string(), z.unknown()).transform((written, context) => {
  const result = schemaFor(written).safeParse(written, { error: requiredError })
  try {
    if (result.success) return dutyOf(result.data)
    for (const issue of result.error.issues)
      context.addIssue({ ...issue, input: written } as z.core.$ZodSuperRefineIssue)
  } catch (error) {
    context.addIssue({ code: 'custom', message: `written out, it ${messageOf(error)}` })
  }
  return z.NEVER
})

function dutyOf({ name, basis, text, binds, from, use, kinds, ...terms }: Written): Duty {
  const base = { name, basis, binds, from, use: use ?? null, terms }
  if ('require' in terms) {
    return {
      ...base,
      type: 'conduct',
      text: text ?? terms.require,
      kinds: kinds ?? ['command'],
      when: compile(terms.when ?? 'true', READS.when),
      require: compile(terms.require, READS.require),
    }
  }
  return {
    ...base,
    type: 'response',
    text: text ?? `After ${terms.trigger}, send ${terms.response}`,
    trigger: compile(terms.trigger, READS.trigger),
    unless: terms.unless === undefined ? null : compile(terms.unless, READS.unless),
    response: compile(terms.response, READS.response),
    due: terms.within ?? compile(terms.before as string, READS.before),
  }
}
