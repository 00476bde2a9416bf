// Fields that standards and cases share.
import { z } from 'zod'
import { readValue, type Value } from '../../../protocol/encoding/value.js'
import { messageOf } from '../../../protocol/errors.js'
import { isLabel, LABEL_RULE } from '../../../protocol/record/names.js'
import { type Answer, compile, type Variable } from '../expression/expression.js'
import { VERDICT_LIMITS } from '../limits.js'

const UNIT_MS = { ms: 1, s: 1_000, m: 60_000, h: 3_600_000, d: 86_400_000 } as const
const DURATION = /^(\d+(?:\.\d+)?) ?(ms|s|m|h|d)$/
const DURATION_RULE = 'must be a number with its unit, such as 500ms, 2s, 10m, 1h or 7d'

export const labelSchema = z.string().refine(isLabel, `must be ${LABEL_RULE}`)
export const proseSchema = z.string().trim().min(1).max(2_000)

export const valueSchema = z.custom<Value>().superRefine((value, context) => {
  attempt(context, () => readValue(value, 'it'))
})

/** Gives milliseconds. */
export const durationSchema = z
  .string(DURATION_RULE)
  .regex(DURATION, DURATION_RULE)
  .transform((text) => {
    const [, amount, unit] = DURATION.exec(text) as RegExpExecArray
    return Math.round(Number(amount) * UNIT_MS[unit as keyof typeof UNIT_MS])
  })
  .refine((ms) => ms <= VERDICT_LIMITS.durationMs, `must be at most ${formatDuration(VERDICT_LIMITS.durationMs)}`)

export function formatDuration(ms: number): string {
  const [unit, size] = Object.entries(UNIT_MS).findLast(([, each]) => ms >= each && ms % each === 0) ?? ['ms', 1]
  return `${ms / size}${unit}`
}

export function formatTime(ms: number): string {
  return new Date(ms).toISOString()
}

/** CEL text that may read these variables. YAML reads a bare `true` as no text, so that is taken too. */
export function expressionSchema(variables: readonly Variable[], answer: Answer = 'bool'): z.ZodType<string> {
  return z.preprocess(
    (source) => (typeof source === 'boolean' ? String(source) : source),
    z
      .string({ error: ({ input }) => (input === undefined ? undefined : 'must be a CEL expression') })
      .trim()
      .superRefine((source, context) => attempt(context, () => compile(source, variables, answer))),
  )
}

/** An adverse outcome. It sees neither a report's time nor its id, which would tie it to one course of events. */
export const harmFields = {
  kind: z.enum(['safety', 'quality']),
  predicate: expressionSchema(['report']),
  severity: z.strictObject({ of: expressionSchema(['report'], 'number'), unit: labelSchema }).optional(),
}

function attempt(context: z.RefinementCtx, check: () => unknown): void {
  try {
    check()
  } catch (error) {
    context.addIssue({ code: 'custom', message: messageOf(error) })
  }
}
