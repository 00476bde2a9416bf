// Binds the routes, which are data, to their handlers. Access is settled before a body is read.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { z } from 'zod'
import { readSchema } from '../../../protocol/encoding/schema.js'
import type { Bearer } from '../../../protocol/registry/credential.js'
import { type Access, KEEPER_ROUTES } from '../../api/keeper-routes.js'
import type { Route } from '../../api/route.js'
import type { Doorkeeper } from './access.js'
import { HttpError } from './errors.js'
import type { Sender } from './waste.js'

type Routes = typeof KEEPER_ROUTES
type Shape<Schema, Otherwise> = Schema extends z.ZodType ? z.output<Schema> : Otherwise
type Part<R, Name extends string, Otherwise = undefined> =
  R extends Record<Name, infer Schema> ? Shape<Schema, Otherwise> : undefined

export interface Call<R> {
  readonly params: Part<R, 'params'>
  readonly query: Part<R, 'query'>
  readonly body: Part<R, 'body', Uint8Array>
  /** Absent where the route is open to all. */
  readonly bearer: R extends { access: 'bearer' } ? Bearer : Bearer | undefined
  sender(): Sender
  /** Asks for more right than the route itself does. */
  demand(access: Access): void
  /** Fires when the client hangs up. */
  hungUp(): AbortSignal
  cache(control: string): void
  /** Cuts the answer to the one byte range that was asked for, if one was. */
  inRange(bytes: Uint8Array): Uint8Array
}

export type Handlers = {
  readonly [Name in keyof Routes]: (
    call: Call<Routes[Name]>,
  ) => Promise<Part<Routes[Name], 'answer', Uint8Array | string>>
}

export function serveRoutes(app: FastifyInstance, doorkeeper: Doorkeeper, handlers: Handlers): void {
  const bearers = new WeakMap<FastifyRequest, Bearer | undefined>()
  for (const [name, route] of Object.entries<Route<Access>>(KEEPER_ROUTES)) {
    const handle = handlers[name as keyof Routes] as (call: unknown) => Promise<unknown>
    const admit = ({ headers }: FastifyRequest, access: Access): Bearer | undefined =>
      doorkeeper.admit(access, headers.authorization)
    app.route({
      method: route.method,
      url: route.path.replace('{path}', '*').replace(/\{(\w+)\}/g, ':$1'),
      onRequest: async (request) => void bearers.set(request, admit(request, route.access)),
      async handler(request, reply) {
        reply.header('cache-control', 'no-store')
        const answer = await handle({
          ...readParts(route, request),
          bearer: bearers.get(request),
          sender: () => doorkeeper.recognise(request.headers.authorization) ?? { address: request.ip },
          demand: (access: Access) => admit(request, access),
          hungUp: () => hangUpOf(reply),
          cache: (control: string) => reply.header('cache-control', control),
          inRange: (bytes: Uint8Array) => cutToRange(bytes, request.headers.range, reply),
        })
        if (typeof route.answer !== 'string') return answer
        return reply.type(route.answer === 'text/plain' ? 'text/plain; charset=utf-8' : route.answer).send(answer)
      },
    })
  }
}

function readParts(route: Route, request: FastifyRequest): object {
  const { '*': path, ...params } = request.params as Record<string, string>
  return {
    params: route.params && readSchema(route.params, { path, ...params }, 'the path'),
    query: route.query && readSchema(route.query, { ...(request.query as object) }, 'the query'),
    body: route.body && readBody(route.body, request.body),
  }
}

function readBody(expected: z.ZodType | string, body: unknown): unknown {
  if (typeof expected !== 'string') return readSchema(expected, body, 'the body')
  // The decoder slices what it is given. A Buffer's slices are views, and one kept message would pin the whole body.
  if (body instanceof Uint8Array) return new Uint8Array(body.buffer, body.byteOffset, body.length)
  throw new HttpError(415, 'unsupported', `the body must be sent as ${expected}`)
}

// RFC 9110 lets a server ignore a range, so any but a plain one that begins within the answer gets the whole.
function cutToRange(bytes: Uint8Array, range: string | undefined, reply: FastifyReply): Uint8Array {
  const [, first, last] = /^bytes=(\d{1,15})-(\d{0,15})$/.exec(range ?? '') ?? []
  const [start, end] = [Number(first), Math.min(last ? Number(last) + 1 : bytes.length, bytes.length)]
  if (!(start < end)) return bytes
  reply.code(206).header('content-range', `bytes ${start}-${end - 1}/${bytes.length}`)
  return bytes.subarray(start, end)
}

function hangUpOf({ raw }: FastifyReply): AbortSignal {
  const abort = new AbortController()
  raw.once('close', () => abort.abort())
  return abort.signal
}
