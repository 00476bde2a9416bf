// What a stack in another process may answer. docs/stacks.md describes each field.
import { z } from 'zod'
import type { Scene } from '../../auditor-lite/replay/stack/stack.js'
import { labelSchema, valueSchema } from '../../auditor-lite/verdict/standard/fields.js'
import { STACK_LIMITS } from './limits.js'

export const STACK_PROTOCOL = 1

const OUTCOME_RULE =
  "must be null if the stack computes its reports, or the standard's name for its outcome if it repeats the recorded one"

export const descriptionSchema = z.strictObject({
  name: labelSchema,
  version: z.int().min(0),
  kind: z.enum(['pinned', 'hosted']),
  monotone: z.boolean().default(false),
  // No default: a stack that repeats the recorded report, and forgot to say so, would convict for any outcome.
  outcome: z.union([labelSchema, z.null()], { error: OUTCOME_RULE }),
  budget: z.int().min(1).max(STACK_LIMITS.budget).optional(),
  samples: z.int().min(1).optional(),
  alpha: z.number().gt(0).lt(1).optional(),
})

// The return type is the schema's own, which only inference can spell.
export function sessionSchema({ messages, omissions }: Scene) {
  const known = new Set([...messages, ...omissions].map(({ id }) => id))
  const id = z.string().refine((text) => known.has(text), 'is not the id of a message or an omission in the scene')
  return z.strictObject({
    interventions: z.record(id, z.enum(['absent', 'reference']), {
      error: (issue) => (issue.code === 'invalid_key' ? issue.issues[0]?.message : undefined),
    }),
    deviations: z.array(id).default([]),
    unreplayable: z.array(id).optional(),
    monotone: z.boolean().optional(),
    tolerance: z.number().min(0).optional(),
  })
}

export const runSchema = z.strictObject({
  observations: z.array(
    z.strictObject({
      principal: labelSchema,
      time: z.number(),
      effect: z.strictObject({ actuator: labelSchema, state: valueSchema }).nullable().default(null),
      payload: valueSchema.default(null),
    }),
  ),
  changed: z.array(z.string()).optional(),
  mismatch: z.string().max(2_000).optional(),
  trace: valueSchema.optional(),
})
