// Work is counted in steps, never in seconds, so that every auditor stops at the same place.

export interface Progress {
  readonly steps: number
  readonly budget: number
}

const STEPS_BETWEEN_REPORTS = 250_000

class Exhausted extends Error {}

export class Budget {
  steps = 0
  private limit: number
  private nextReport = STEPS_BETWEEN_REPORTS

  constructor(
    private readonly total: number,
    private readonly onProgress?: (progress: Progress) => void,
  ) {
    this.limit = total
  }

  get left(): number {
    return Math.max(0, this.limit - this.steps)
  }

  /** Call it only under `attempt`. */
  spend(steps: number): void {
    if (this.steps + steps > this.limit) {
      this.steps = this.limit
      this.abandon()
    }
    this.steps += steps
    if (this.steps < this.nextReport) return
    this.nextReport = this.steps + STEPS_BETWEEN_REPORTS
    this.onProgress?.({ steps: this.steps, budget: this.total })
  }

  /** Ends the innermost attempt. */
  abandon(): never {
    throw new Exhausted()
  }

  /** Runs `work` with at most `steps` of what is left. Null if that was not enough. */
  attempt<Result>(steps: number, work: () => Result): Result | null {
    const outer = this.limit
    this.limit = Math.min(outer, this.steps + Math.floor(steps))
    try {
      return work()
    } catch (error) {
      if (error instanceof Exhausted) return null
      throw error
    } finally {
      this.limit = outer
    }
  }
}
