// POST /v1/traces, as the OTLP specification has it. Success is told only once the spans are on the disk.
import { promisify } from 'node:util'
import { unzip } from 'node:zlib'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { InputError } from '../../../protocol/errors.js'
import { decodeText } from '../../files/text.js'
import { parseWholeJson } from '../../files/whole-json.js'
import { HttpError, refusalFor } from '../../keeper/http/errors.js'
import { BRIDGE_LIMITS } from '../limits.js'
import { readOtlp } from '../traces/otlp-shape.js'
import { decodeRequest, encodeAnswer } from './protobuf.js'
import type { WaitingTraces } from './waiting-traces.js'

const JSON_TYPE = 'application/json'
const PROTOBUF_TYPE = 'application/x-protobuf'
const RETRY_AFTER_SECONDS = 2

export function receiveTraces(app: FastifyInstance, traces: WaitingTraces, warn: (warning: string) => void): void {
  const parsing = { parseAs: 'buffer', bodyLimit: BRIDGE_LIMITS.requestBytes } as const
  app.addContentTypeParser([JSON_TYPE, PROTOBUF_TYPE], parsing, (_request, body, done) => done(null, body))
  const errorHandler = (error: Error, _request: FastifyRequest, reply: FastifyReply): void => {
    const { status, message } = refusalFor(error)
    if (status === 429 || status === 503) reply.header('retry-after', RETRY_AFTER_SECONDS)
    else if (status !== 404) warn(`a request was refused: ${error.message}`)
    answer(reply.code(status), 'Status', { message: status === 500 ? 'the bridge failed' : message })
  }
  app.post('/v1/traces', { errorHandler }, async (request, reply) => {
    const rejected: string[] = []
    const spans = readOtlp(await documentOf(request), 'the request', ({ message }) => rejected.push(message))
    const refusals = [...rejected, ...(await traces.take(spans))]
    const [errorMessage] = refusals
    if (errorMessage) warn(`${refusals.length} spans were refused; the first: ${errorMessage}`)
    const partialSuccess = { rejectedSpans: String(refusals.length), errorMessage }
    return answer(reply, 'Response', errorMessage ? { partialSuccess } : {})
  })
  // An SDK that is given one endpoint sends its other signals there too.
  for (const signal of ['metrics', 'logs']) {
    app.post(`/v1/${signal}`, { errorHandler }, async () => {
      throw new HttpError(404, 'not-found', `this bridge takes traces, and no ${signal}`)
    })
  }
}

async function documentOf(request: FastifyRequest): Promise<unknown> {
  const bytes = await inflated(
    (request.body as Buffer | undefined) ?? Buffer.alloc(0),
    request.headers['content-encoding'],
  )
  if (bytes.length === 0) return {}
  return isProtobuf(request) ? decodeRequest(bytes) : parseWholeJson(decodeText(bytes, 'the body'), 'the body', String)
}

async function inflated(bytes: Buffer, encoding = 'identity'): Promise<Buffer> {
  if (/^(identity)?$/i.test(encoding)) return bytes
  // The specification names only gzip. Python's exporter also offers deflate.
  if (!/^(gzip|deflate)$/i.test(encoding))
    throw new HttpError(415, 'unsupported', 'the body must be gzipped, or not compressed')
  try {
    return await promisify(unzip)(bytes, { maxOutputLength: BRIDGE_LIMITS.requestBytes })
  } catch (error) {
    if (!(error instanceof RangeError)) throw new InputError('malformed', `the body is not valid ${encoding}`)
    throw new InputError('too-large', `the body unpacks to more than the limit of ${BRIDGE_LIMITS.requestBytes} bytes`)
  }
}

function answer(reply: FastifyReply, name: 'Response' | 'Status', content: Record<string, unknown>): FastifyReply {
  return isProtobuf(reply.request)
    ? reply.type(PROTOBUF_TYPE).send(encodeAnswer(name, content))
    : reply.type(JSON_TYPE).send(content)
}

function isProtobuf({ headers }: FastifyRequest): boolean {
  return headers['content-type']?.split(';')[0]?.trim().toLowerCase() === PROTOBUF_TYPE
}
