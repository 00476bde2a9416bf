// One HTTP exchange with a party that is not trusted: bounded in time and in size, and never redirected.
import { InputError, messageOf, UnreachableError } from '../../protocol/errors.js'
import { errorSchema } from '../api/keeper-api.js'
import { CLIENT_LIMITS } from './limits.js'

export interface HttpRequest {
  readonly method?: 'GET' | 'POST'
  readonly headers?: Readonly<Record<string, string>>
  readonly body?: Uint8Array | string
  readonly timeoutMs?: number
  readonly maxBytes?: number
  readonly signal?: AbortSignal
}

export interface HttpAnswer {
  readonly status: number
  readonly headers: Headers
  readonly bytes: Uint8Array
}

const DEFAULT_RETRY_MS = 1_000

/** The server is there, and asks to be left alone for a while. */
export class BusyError extends UnreachableError {
  constructor(
    message: string,
    readonly retryAfterMs = DEFAULT_RETRY_MS,
  ) {
    super('busy', message)
  }
}

/** Gives an answer of any status. Throws UnreachableError when no whole answer comes within the limits. */
export async function exchange(url: string, request: HttpRequest = {}): Promise<HttpAnswer> {
  const { method, headers, body, signal } = request
  const { timeoutMs = CLIENT_LIMITS.requestMs, maxBytes = CLIENT_LIMITS.answerBytes } = request
  // AbortSignal.any would leak a listener on the caller's long-lived signal for every request.
  const abort = new AbortController()
  const cancel = (): void => abort.abort(new Error('the request was cancelled'))
  const timer = setTimeout(() => abort.abort(new Error(`no answer within ${timeoutMs / 1000} s`)), timeoutMs)
  if (signal?.aborted) cancel()
  signal?.addEventListener('abort', cancel)
  try {
    const response = await fetch(url, {
      method,
      headers,
      body,
      redirect: 'manual',
      signal: abort.signal,
    } as RequestInit)
    return { status: response.status, headers: response.headers, bytes: await readCapped(response, maxBytes) }
  } catch (error) {
    const code = error instanceof InputError ? error.code : 'unreachable'
    const cause = error instanceof Error && error.cause ? error.cause : error
    const reason = messageOf(cause) || (cause as NodeJS.ErrnoException).code
    throw new UnreachableError(code, `${url.split('?')[0]}: ${reason}`, { cause })
  } finally {
    clearTimeout(timer)
    signal?.removeEventListener('abort', cancel)
  }
}

async function readCapped({ body }: Response, maxBytes: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of (body ?? []) as unknown as AsyncIterable<Uint8Array>) {
    size += chunk.length
    if (size > maxBytes) throw new InputError('too-large', `the answer is larger than the limit of ${maxBytes} bytes`)
    chunks.push(chunk)
  }
  const joined = Buffer.concat(chunks)
  return new Uint8Array(joined.buffer, joined.byteOffset, joined.length)
}

/** What an answer other than a success means: BusyError for 429 and 503, InputError for any other 4xx. */
export function failureOf({ status, headers, bytes }: HttpAnswer, who: string): InputError | UnreachableError {
  const stated = errorSchema.safeParse(parseJson(bytes)).data?.error
  const message = `${who} answered ${status}${stated ? `: ${quoted(stated.message)}` : ''}`
  if (status === 429 || status === 503) return new BusyError(message, retryAfter(headers.get('retry-after')))
  // 408 says only that the request arrived too slowly.
  if (status >= 400 && status < 500 && status !== 408)
    return new InputError(stated?.code.slice(0, 64) ?? 'refused', message)
  return new UnreachableError('bad-answer', message)
}

/** As much of another party's words as an error repeats. */
export function quoted(text: string): string {
  return text.slice(0, CLIENT_LIMITS.quotedCharacters)
}

/** Undefined if the bytes are not JSON. */
export function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes))
  } catch {
    return undefined
  }
}

function retryAfter(header: string | null): number {
  const ms = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now()
  return Number.isNaN(ms) ? DEFAULT_RETRY_MS : Math.min(Math.max(ms, 0), CLIENT_LIMITS.retryAfterMs)
}
