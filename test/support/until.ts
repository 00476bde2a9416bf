import { setTimeout as sleep } from 'node:timers/promises'

/** Waits until `read` gives something truthy, and returns that. The test's own time-out is the only limit. */
export async function until<T>(read: () => T | Promise<T>): Promise<NonNullable<T>> {
  for (;;) {
    const value = await read()
    if (value) return value
    await sleep(20)
  }
}
