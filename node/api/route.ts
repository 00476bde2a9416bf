import type { z } from 'zod'

/** A route as data. The server checks requests by it, and the OpenAPI description is made from it. */
export interface Route<Access extends string = string> {
  readonly method: 'GET' | 'POST'
  /** As OpenAPI spells it: `/v1/proof/{id}`. A parameter named `path` takes the rest of the path, slashes and all. */
  readonly path: string
  readonly summary: string
  /** Who may ask; `anyone` needs no credential. */
  readonly access: Access
  readonly params?: z.ZodObject
  readonly query?: z.ZodObject
  /** The schema of a JSON body, or the media type of any other. */
  readonly body?: z.ZodType | string
  readonly answer: z.ZodType | string
}
