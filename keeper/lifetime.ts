import { UnreachableError } from '../protocol/errors.js'
import type { Clock } from './ports.js'

/** Everything that a keeper does by itself runs through this, so that one error or one `stop` ends it all. */
export class Lifetime {
  ended: 'stopped' | 'failed' | undefined
  private readonly timers = new Set<() => void>()

  constructor(
    private readonly clock: Clock,
    private readonly onFailure: (error: Error) => void,
  ) {}

  /** An error that escapes the task leaves the keeper's state in doubt, and a keeper in doubt must not sign. */
  run(task: () => unknown): void {
    if (this.ended) return
    try {
      const result = task()
      if (result instanceof Promise) result.catch((error) => this.fail(error))
    } catch (error) {
      this.fail(error)
    }
  }

  after(ms: number, task: () => unknown): () => void {
    if (this.ended) return () => {}
    const cancel = this.clock.after(ms, () => {
      this.timers.delete(cancel)
      this.run(task)
    })
    this.timers.add(cancel)
    return () => {
      if (this.timers.delete(cancel)) cancel()
    }
  }

  every(ms: number, task: () => unknown): void {
    this.after(ms, () => {
      this.every(ms, task)
      return task()
    })
  }

  fail(error: unknown): void {
    if (this.ended) return
    this.end('failed')
    this.onFailure(error instanceof Error ? error : new Error(String(error)))
  }

  stop(): void {
    if (!this.ended) this.end('stopped')
  }

  unavailable(): UnreachableError {
    const cause = this.ended === 'failed' ? 'has stopped after an error, such as a full disk' : 'has been stopped'
    return new UnreachableError('unavailable', `this keeper ${cause}; try another`)
  }

  private end(how: 'stopped' | 'failed'): void {
    this.ended = how
    for (const cancel of this.timers) cancel()
    this.timers.clear()
  }
}
