import type { Wait } from './answers.js'
import type { Clock } from './ports.js'

export interface Waiter {
  readonly done: Promise<void>
  end(): void
}

/** Requests that hold their answer until something happens. */
export class Waiters {
  private readonly topics = new Map<string, Map<() => void, () => boolean>>()
  private count = 0
  private isClosed = false

  constructor(
    private readonly clock: Clock,
    private readonly limit: number,
  ) {}

  /** Ends when the topic is woken and `isReady`, or when the wait is over. */
  until(topic: string, { ms = 0, signal }: Wait, isReady = (): boolean => true): Waiter {
    if (ms <= 0 || signal?.aborted || this.isClosed || this.count >= this.limit) {
      return { done: Promise.resolve(), end: () => {} }
    }
    const waiting = this.topics.get(topic) ?? new Map<() => void, () => boolean>()
    let resolve: () => void
    const done = new Promise<void>((settle) => {
      resolve = settle
    })
    const end = (): void => {
      if (!waiting.delete(end)) return
      if (waiting.size === 0) this.topics.delete(topic)
      this.count--
      cancel()
      signal?.removeEventListener('abort', end)
      resolve()
    }
    const cancel = this.clock.after(ms, end)
    signal?.addEventListener('abort', end)
    this.topics.set(topic, waiting.set(end, isReady))
    this.count++
    return { done, end }
  }

  wake(topic: string): void {
    for (const [end, isReady] of this.topics.get(topic) ?? []) if (isReady()) end()
  }

  close(): void {
    this.isClosed = true
    for (const waiting of this.topics.values()) for (const end of waiting.keys()) end()
  }
}
