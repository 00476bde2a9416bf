export class OutOfBudget extends Error {}

/** A count that nested pieces of work draw on, each up to a share of its own. */
export class Budget {
  private spent = 0

  constructor(private ceiling = Infinity) {}

  get left(): number {
    return this.ceiling - this.spent
  }

  spend(amount = 1): void {
    if (amount > this.left) throw new OutOfBudget()
    this.spent += amount
  }

  /** Gives undefined if `work` needs more than `share`, or than is left. */
  async attempt<T>(share: number, work: () => Promise<T>): Promise<T | undefined> {
    const outer = this.ceiling
    this.ceiling = Math.min(outer, this.spent + Math.ceil(share))
    try {
      return await work()
    } catch (error) {
      if (error instanceof OutOfBudget) return undefined
      throw error
    } finally {
      this.ceiling = outer
    }
  }
}
