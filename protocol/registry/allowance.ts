export interface AllowanceTerms {
  /** The most that a name can have saved up, which is also what it starts with. */
  readonly bytes: number
  /** How long one byte takes to come back. */
  readonly msPerByte: number
}

/** Once there are so many names, those that owe nothing are forgotten. */
const REMEMBERED_NAMES = 1_000

/** Bytes that each name may spend, and that come back at a steady rate. It has no clock: all who count alike agree. */
export class Allowance {
  /** By name, the time at which all that it has spent is back. */
  private readonly wholeAt = new Map<string, number>()

  constructor(private readonly terms: AllowanceTerms) {}

  /** Below zero if the name has overspent. */
  left(name: string, time: number): number {
    const owedMs = Math.max(0, (this.wholeAt.get(name) ?? 0) - time)
    return this.terms.bytes - Math.ceil(owedMs / this.terms.msPerByte)
  }

  /** How long until the name has so many bytes; 0 if it has them now. */
  waitFor(name: string, bytes: number, time: number): number {
    return Math.max(0, bytes - this.left(name, time)) * this.terms.msPerByte
  }

  spend(name: string, bytes: number, time: number): void {
    if (this.wholeAt.size >= REMEMBERED_NAMES && !this.wholeAt.has(name)) {
      for (const [other, at] of this.wholeAt) if (at <= time) this.wholeAt.delete(other)
    }
    this.wholeAt.set(name, Math.max(this.wholeAt.get(name) ?? 0, time) + bytes * this.terms.msPerByte)
  }
}
