import type { Outcome, Refused } from '../../../keeper/answers.js'
import { InputError, UnreachableError } from '../../../protocol/errors.js'

/** A refusal that has a status of its own. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
  ) {
    super(message)
  }
}

const STATUS_BY_CODE: Readonly<Record<string, number>> = { 'too-large': 413, 'bad-credential': 401 }
const CODE_BY_STATUS: Readonly<Record<number, string>> = { 413: 'too-large', 415: 'unsupported' }

const BUSY_STATUS: Readonly<Record<string, number>> = { quota: 429, overloaded: 503, unavailable: 503 }

/** What the client is told. The cause of a failure of our own stays in the log. */
export function refusalFor(error: unknown): HttpError {
  if (error instanceof HttpError) return error
  if (error instanceof InputError) return new HttpError(STATUS_BY_CODE[error.code] ?? 400, error.code, error.message)
  if (error instanceof UnreachableError) return new HttpError(503, error.code, error.message)
  const { statusCode = 500, message = '' } = error as { statusCode?: number; message?: string }
  if (statusCode < 500) return new HttpError(statusCode, CODE_BY_STATUS[statusCode] ?? 'malformed', message)
  return new HttpError(500, 'internal', 'the keeper failed; its log says why')
}

export function notFound(what: string): HttpError {
  return new HttpError(404, 'not-found', `this keeper has no ${what}`)
}

export function overloaded(cause: string): HttpError {
  return new HttpError(503, 'overloaded', `${cause}; try again shortly`)
}

export function isForLackOfRoom(result: Outcome): boolean {
  return result.status === 'refused' && result.code in BUSY_STATUS
}

/** A batch of which the keeper had room for nothing is answered as overload, which any HTTP client understands. */
export function refuseIfBusy(results: readonly Outcome[]): void {
  if (!results.every((result): result is Refused => result.status === 'refused' && result.retry)) return
  // Messages that cite one refused for lack of room are refused in their turn, for another cause.
  const [first] = results
  const status = first && BUSY_STATUS[first.code]
  if (first && status) throw new HttpError(status, first.code, first.message)
}
