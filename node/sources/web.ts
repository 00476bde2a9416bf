// A log behind a URL: a keeper, or a static log on any web server.
import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import { attemptAsync } from '../../protocol/attempt.js'
import type { Identity } from '../../protocol/crypto/signature.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { AuditaError, UnreachableError } from '../../protocol/errors.js'
import type { Range } from '../../protocol/tlog/merkle.js'
import { failureOf, type HttpAnswer } from '../client/http.js'
import { KeeperLink } from '../client/keeper-link.js'
import { maxBytesOf, SOURCE_LIMITS } from './limits.js'
import { packAt } from './pack-ranges.js'
import { readWebPack } from './web-pack.js'

export interface WebOptions {
  /** The keeper at this URL, by the registry's word or the user's. Only a named keeper is shown a credential. */
  readonly keeper?: string
  readonly identity?: Identity
  readonly signal?: AbortSignal
}

export function webSource(url: string, { keeper, identity, signal }: WebOptions = {}): LogSource {
  const options = { identity: keeper ? identity : undefined, signal, patienceMs: SOURCE_LIMITS.patienceMs }
  const link = new KeeperLink({ name: keeper ?? 'it', http: url }, options)
  const mend = options.identity
    ? 'Is the key that of a reader?'
    : identity
      ? 'Name its keeper: NAME=URL.'
      : "Give a reader's key with --key."

  async function get(path: string, query = '', range?: Range): Promise<HttpAnswer | undefined> {
    const headers: Record<string, string> = range ? { range: `bytes=${range.start}-${range.end - 1}` } : {}
    const timeoutMs = /^tile\/\D/.test(path) ? SOURCE_LIMITS.transferMs : SOURCE_LIMITS.requestMs
    const answer = await retried(() => link.request(path + query, { headers, timeoutMs, maxBytes: answerLimit(path) }))
    const { status } = answer
    if (status === 200 || (range && status === 206)) return answer
    if (range && status === 416) return { ...answer, bytes: new Uint8Array() }
    if (status === 404 || status === 410) return undefined
    const { message } = failureOf(answer, 'it')
    if (status === 401 || status === 403) throw new UnreachableError('no-access', `${message}. ${mend}`)
    const moved = answer.headers.get('location')
    throw new UnreachableError(
      'bad-answer',
      moved ? `${message}, and points to ${moved}; give that address instead` : message,
    )
  }

  async function read(path: string, slots?: readonly number[]): Promise<Uint8Array | undefined> {
    const pack = packAt(path)
    if (pack) return readWebPack(get, pack, slots)
    const isRequired = path.startsWith('tile/') || path === 'checkpoint'
    return (await (isRequired ? get(path) : optional(get(path))))?.bytes
  }

  let knowsRanges = true
  async function peek(path: string, end: number): Promise<Uint8Array | undefined> {
    const answer = knowsRanges ? await optional(get(path, '', { start: 0, end })) : undefined
    if (answer?.status === 200) knowsRanges = false
    return answer?.bytes.subarray(0, end)
  }

  const equivocations = async (): Promise<Uint8Array[]> =>
    (await optional(link.equivocations()))?.map((proof) => Buffer.from(proof, 'base64')) ?? []

  async function locate(id: Hex): Promise<number | undefined> {
    const [result] = (await optional(link.lookup([id])))?.results ?? []
    return result?.status === 'sealed' ? result.index : undefined
  }

  return { name: keeper ? `${keeper} (${link.url})` : link.url, read, peek, equivocations, locate }
}

// An error page may be larger than the tile that it stands for.
function answerLimit(path: string): number {
  return Math.max(maxBytesOf(path), maxBytesOf('checkpoint'))
}

// A server may close a kept connection just as a request sets out on it.
async function retried(request: () => Promise<HttpAnswer>): Promise<HttpAnswer> {
  for (let tries = 1; ; tries++) {
    try {
      return await request()
    } catch (error) {
      const { code, cause } = error as AuditaError
      const isDropped = code === 'unreachable' && (cause as NodeJS.ErrnoException | undefined)?.code
      if (!isDropped || tries === SOURCE_LIMITS.attempts) throw error
    }
  }
}

/** For what only some copies have: an object store answers 403 for a file that it lacks. */
async function optional<T>(answer: Promise<T>): Promise<T | undefined> {
  const outcome = await attemptAsync(() => answer)
  return outcome instanceof AuditaError ? undefined : outcome
}
