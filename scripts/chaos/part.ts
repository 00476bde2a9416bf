import { setTimeout as sleep } from 'node:timers/promises'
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

const PATIENCE_MS = 180_000

export function check(holds: boolean, broken: string): void {
  if (!holds) throw new Error(broken)
}

export async function eventually(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS
  // A keeper that is too busy to answer has broken no promise yet.
  const unanswered = (error: unknown): Promise<never> | false =>
    error instanceof UnreachableError ? false : Promise.reject(error)
  while (!(await Promise.resolve(holds()).catch(unanswered))) {
    check(Date.now() < deadline, `gave up waiting until ${what}`)
    await sleep(100)
  }
}
