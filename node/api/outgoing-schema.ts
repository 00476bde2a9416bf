// A message as a person or another language writes it: a line of `audita send`, or a request to `audita agent`.
import { z } from 'zod'
import type { Value } from '../../protocol/encoding/value.js'
import { LIMITS } from '../../protocol/limits.js'
import { isLabel, LABEL_RULE } from '../../protocol/record/names.js'

export const labelSchema = z.string().refine(isLabel, `must be ${LABEL_RULE}`)
export const valueSchema = z.unknown().refine((value) => value !== undefined, 'is required') as z.ZodType<Value>
export const effectSchema = z.strictObject({ actuator: labelSchema, state: valueSchema })

const TIME_RULE = 'must be a time with its zone, such as 2026-03-01T14:05:10.250Z or 2026-03-01T15:05:10+01:00'

/** Python and `date` write a space before the time, and an offset with no colon. */
function inOneSpelling(time: unknown): unknown {
  return typeof time === 'string' ? time.replace(' ', 'T').replace(/([+-]\d\d)(\d\d)$/, '$1:$2') : time
}

/** One item may stand for a list of one. */
export function listOf<Item extends z.ZodType>(item: Item, max: number): z.ZodType<z.output<Item>[]> {
  return z.preprocess((given) => (Array.isArray(given) ? given : [given]), z.array(item).max(max))
}

export const outgoingShape = {
  kind: z.enum(['command', 'report', 'receipt', 'heartbeat']).optional().describe('The default is command.'),
  to: listOf(labelSchema, LIMITS.recipients).optional().describe('The recipients.'),
  needs: z
    .union([z.enum(['all', 'any']), z.int().min(1)], 'must be "all", "any" or a number of citations')
    .optional()
    .describe('How many of the citations the author needed. The default is all.'),
  effect: effectSchema.optional().describe('What a command commits an actuator to, or what a report saw there.'),
  payload: valueSchema.optional().describe('Any JSON value.'),
  readers: listOf(labelSchema, LIMITS.recipients)
    .optional()
    .describe('Encrypts the payload to these and the recipients.'),
  seed: z.int().min(0).optional(),
  model: labelSchema.optional(),
  subject: labelSchema.optional().describe('Whom a bridge attests the message for.'),
  time: z
    .preprocess(inOneSpelling, z.iso.datetime({ offset: true, error: TIME_RULE }))
    .transform((text) => Date.parse(text))
    .optional()
    .describe('The claimed time. The default is now.'),
}
