// What slow or greedy clients can make a keeper hold. One address gets a share, so that it cannot shut out the rest.
export class Room {
  private used = 0
  private readonly usedBy = new Map<string, number>()

  constructor(
    private readonly total: number,
    private readonly share: number,
  ) {}

  /** Which limit stands in the way of `amount` more, if any. An amount over a limit fits when nothing else is held. */
  lack(address: string, amount: number): 'share' | 'total' | undefined {
    const held = this.usedBy.get(address) ?? 0
    if (held > 0 && held + amount > this.share) return 'share'
    return this.used > 0 && this.used + amount > this.total ? 'total' : undefined
  }

  /** Returns the way to give the amount back. */
  take(address: string, amount: number): () => void {
    this.add(address, amount)
    return () => this.add(address, -amount)
  }

  private add(address: string, amount: number): void {
    const held = (this.usedBy.get(address) ?? 0) + amount
    this.used += amount
    if (held === 0) this.usedBy.delete(address)
    else this.usedBy.set(address, held)
  }
}
