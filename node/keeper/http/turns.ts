import { overloaded } from './errors.js'

/** Runs a few jobs at a time, in the order in which they came, and refuses more than may wait. */
export class Turns {
  private readonly waiting: (() => void)[] = []

  constructor(
    private free: number,
    private readonly maxWaiting: number,
  ) {}

  async take<T>(job: () => Promise<T>): Promise<T> {
    if (this.free > 0) this.free--
    else if (this.waiting.length >= this.maxWaiting) throw overloaded('too many reads are waiting')
    else await new Promise<void>((resolve) => this.waiting.push(resolve))
    try {
      return await job()
    } finally {
      const next = this.waiting.shift()
      if (next) next()
      else this.free++
    }
  }
}
