// Waiting for what only asking again can tell, such as the state of another process.
import { setTimeout as sleep } from 'node:timers/promises'
import { UnreachableError } from '../protocol/errors.js'

/** Long enough for a starved machine. */
export const PATIENCE_MS = 120_000

const FIRST_PAUSE_MS = 20
const LONGEST_PAUSE_MS = 250

export type Condition = () => boolean | Promise<boolean>

/** Asks at least once, and less often as time passes. Returns whether it came to be so. */
export async function poll(isSo: Condition, ms = PATIENCE_MS): Promise<boolean> {
  const began = performance.now()
  while (!(await isSo())) {
    const waited = performance.now() - began
    if (waited >= ms) return false
    await sleep(Math.min(FIRST_PAUSE_MS + waited / 10, LONGEST_PAUSE_MS))
  }
  return true
}

/** @param what ends the sentence "gave up waiting until ..." */
export async function waitUntil(what: string, isSo: Condition): Promise<void> {
  if (!(await poll(isSo))) throw new UnreachableError('timeout', `gave up waiting until ${what}`)
}
