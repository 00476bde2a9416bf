// An HTTP server that a hostile client cannot hold up: every wait has an end, and every buffer a bound.
import type { Socket } from 'node:net'
import { type FastifyInstance, type FastifyReply, type FastifyRequest, fastify } from 'fastify'
import type { Logger } from 'pino'
import { BATCH_LIMITS } from '../../../protocol/record/submission.js'
import { HTTP_LIMITS } from '../limits.js'
import { HttpError, notFound, overloaded, refusalFor } from './errors.js'
import { Room } from './room.js'

export interface Tls {
  readonly cert: string
  readonly key: string
}

export type HttpLimits = Record<keyof typeof HTTP_LIMITS, number>

export function createServer(log: Logger, tls?: Tls, limits: HttpLimits = HTTP_LIMITS): FastifyInstance {
  // Node looks for late requests only every 30 s unless told otherwise.
  const timing = { headersTimeout: limits.headersMs, connectionsCheckingInterval: Math.ceil(limits.headersMs / 10) }
  const transport = tls ? { https: { ...tls, ...timing, handshakeTimeout: limits.headersMs } } : { http: timing }
  const refuse = (error: unknown, request: FastifyRequest, reply: FastifyReply): void => {
    const { status, code, message } = refusalFor(error)
    if (status === 500) log.error({ err: error, url: request.url }, 'request failed')
    if (status === 429 || status === 503) reply.header('retry-after', limits.retryAfterSeconds)
    if (status === 401) reply.header('www-authenticate', 'Audita')
    reply.code(status).type('application/json').header('cache-control', 'no-store').send({ error: { code, message } })
  }
  const app = fastify({
    ...(transport as object),
    bodyLimit: limits.jsonBytes,
    requestTimeout: limits.requestMs,
    connectionTimeout: limits.idleMs,
    keepAliveTimeout: limits.idleMs,
    forceCloseConnections: true,
    return503OnClosing: false,
    frameworkErrors: refuse,
  })
  app.removeContentTypeParser('text/plain')
  app.addContentTypeParser(
    'application/cbor',
    { parseAs: 'buffer', bodyLimit: BATCH_LIMITS.bytes },
    (_request, body, done) => done(null, body),
  )
  app.setErrorHandler(refuse)
  app.setNotFoundHandler((request, reply) => refuse(notFound('such route'), request, reply))
  limitConnections(app, limits)
  limitPipelining(app, limits)
  limitHeldBytes(app, limits)
  return app
}

function limitConnections({ server }: FastifyInstance, limits: HttpLimits): void {
  const room = new Room(limits.connections, limits.connectionsPerAddress)
  server.on('connection', (socket: Socket) => {
    const address = socket.remoteAddress ?? ''
    if (room.lack(address)) socket.destroy()
    else socket.once('close', room.take(address, 1))
  })
}

// Node reads on for as long as no answer is backed up, so requests that wait could pile up on one connection.
function limitPipelining({ server }: FastifyInstance, limits: HttpLimits): void {
  const open = new WeakMap<Socket, number>()
  const add = (socket: Socket, count: number): unknown => open.set(socket, (open.get(socket) ?? 0) + count)
  server.prependListener('request', ({ socket }, response) => {
    if ((open.get(socket) ?? 0) >= limits.pipelined) socket.destroy()
    add(socket, 1)
    response.once('finish', () => add(socket, -1))
  })
}

/** The limit on connections bounds what is this small, and a refusal must always fit. */
const UNCOUNTED_BYTES = 16_384

function limitHeldBytes(app: FastifyInstance, limits: HttpLimits): void {
  const bodies = new Room(limits.bodyBytes, limits.bodyBytesPerAddress)
  const answers = new Room(limits.answerBytes, limits.answerBytesPerAddress)
  const hold = (room: Room, { ip, socket }: FastifyRequest, { raw }: FastifyReply, bytes: number): void => {
    if (bytes <= UNCOUNTED_BYTES || socket.destroyed) return
    const lack = room.lack(ip)
    if (lack === 'total') throw overloaded('the keeper is moving all the data that it can hold')
    if (lack) throw new HttpError(429, 'too-many', 'this address has too much in flight; finish some requests first')
    const release = room.take(ip, bytes)
    // A pipelined request whose turn never comes has no event of its own.
    const end = (): void => {
      raw.off('close', end)
      socket.off('close', end)
      release()
    }
    raw.once('close', end)
    socket.once('close', end)
  }
  app.addHook('onRequest', async (request, reply) => {
    if (request.socket.destroyed) throw overloaded('the connection is closed')
    const { 'content-length': stated = 0, 'transfer-encoding': chunked } = request.headers
    hold(bodies, request, reply, Math.min(chunked ? BATCH_LIMITS.bytes : Number(stated), BATCH_LIMITS.bytes))
  })
  app.addHook('onSend', async (request, reply, payload) => {
    reply.header('x-content-type-options', 'nosniff')
    if (typeof payload === 'string' || payload instanceof Uint8Array) hold(answers, request, reply, payload.length)
    return payload
  })
}
