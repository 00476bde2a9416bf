import { type Condition, waitUntil } from '../../node/poll.js'
import { UnreachableError } from '../../protocol/errors.js'

export interface Sizes {
  readonly kills: number
  /** How long each cut, and each kind of abuse, lasts at the least. */
  readonly seconds: number
  /** Messages a second from the honest load. */
  readonly rate: number
  readonly seed: number
}

/** Gives what it measured, and throws if a promise was broken. */
export type Part = (folder: string, sizes: Sizes) => Promise<Record<string, unknown>>

export function check(holds: boolean, broken: string): void {
  if (!holds) throw new Error(broken)
}

/** A keeper that is too busy to answer has broken no promise yet, so it is asked again. */
export function eventually(what: string, holds: Condition): Promise<void> {
  const unanswered = (error: unknown): Promise<never> | false =>
    error instanceof UnreachableError ? false : Promise.reject(error)
  return waitUntil(what, () => Promise.resolve(holds()).catch(unanswered))
}
