import { setImmediate } from 'node:timers/promises'

interface Event {
  readonly time: number
  run: (() => void) | undefined
}

/** Virtual time. Events run in the order of their times, and those of one time in the order in which they were set. */
export class Timeline {
  /** Latest first, so that the next is at the end. */
  private readonly events: Event[] = []

  constructor(public now: number) {}

  after(ms: number, run: () => void): () => void {
    const event: Event = { time: this.now + ms, run }
    let low = 0
    for (let high = this.events.length; low < high; ) {
      const middle = (low + high) >> 1
      if ((this.events[middle] as Event).time > event.time) low = middle + 1
      else high = middle
    }
    this.events.splice(low, 0, event)
    return () => {
      event.run = undefined
    }
  }

  async pass(ms: number): Promise<void> {
    const end = this.now + ms
    // Keepers wait for nothing but promises and this timeline, so one turn of the event loop brings them all to rest.
    await setImmediate()
    for (let next = this.events.at(-1); next && next.time <= end; next = this.events.at(-1)) {
      this.now = next.time
      let hasRun = false
      while (this.events.at(-1)?.time === this.now) {
        const { run } = this.events.pop() as Event
        hasRun ||= run !== undefined
        run?.()
      }
      if (hasRun) await setImmediate()
    }
    this.now = end
  }

  /** Returns whether the condition came to hold within the limit. */
  async until(holds: () => boolean, limitMs: number, stepMs = 100): Promise<boolean> {
    for (const end = this.now + limitMs; !holds(); await this.pass(stepMs)) if (this.now >= end) return false
    return true
  }

  /** Lets time pass until the promise settles. */
  async settle<T>(promise: Promise<T>, limitMs = 120_000): Promise<T> {
    let isSettled = false
    const mark = (): void => {
      isSettled = true
    }
    promise.then(mark, mark)
    if (!(await this.until(() => isSettled, limitMs, 1))) throw new Error(`no answer in ${limitMs} ms of virtual time`)
    return promise
  }
}
