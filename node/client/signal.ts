/** Lets loops sleep until there is something to do, or the client closes. */
export class Signal {
  private readonly sleepers = new Set<() => void>()

  constructor(private readonly closing: AbortSignal) {
    closing.addEventListener('abort', () => this.raise())
  }

  raise(): void {
    for (const wake of [...this.sleepers]) wake()
  }

  /** Returns at the next `raise`, or after `ms`. */
  wait(ms?: number): Promise<void> {
    if (this.closing.aborted) return Promise.resolve()
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer)
        this.sleepers.delete(wake)
        resolve()
      }
      const timer = ms === undefined ? undefined : setTimeout(wake, ms)
      this.sleepers.add(wake)
    })
  }

  /** Whether the condition came to hold before `ms` ran out or the client closed. */
  async until(condition: () => boolean, ms = Number.POSITIVE_INFINITY): Promise<boolean> {
    const deadline = performance.now() + ms
    while (!condition()) {
      const left = deadline - performance.now()
      if (left <= 0 || this.closing.aborted) return false
      await this.wait(Math.min(left, LONGEST_WAIT_MS))
    }
    return true
  }
}

const LONGEST_WAIT_MS = 3_600_000
