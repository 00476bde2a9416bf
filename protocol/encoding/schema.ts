import type { z } from 'zod'
import { InputError } from '../errors.js'

/** Checks `input` against a schema, and names the first field that fails. */
export function readSchema<Schema extends z.ZodType>(schema: Schema, input: unknown, what: string): z.output<Schema> {
  const result = schema.safeParse(input)
  if (result.success) return result.data
  const issue = result.error.issues[0]
  const place = issue?.path.length ? `${what}: ${issue.path.join('.')}` : what
  throw new InputError('malformed', `${place}: ${issue?.message}`)
}
