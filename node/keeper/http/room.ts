// What slow or greedy clients can make a keeper hold. One address gets a share, so that it cannot shut out the rest.
export class Room {
  private used = 0
  private readonly usedBy = new Map<string, number>()

  constructor(
    private readonly total: number,
    private readonly share: number,
  ) {}

  /** Which limit is reached, if any. The last amount taken may pass one, so that a large one is never starved. */
  lack(address: string): 'share' | 'total' | undefined {
    if ((this.usedBy.get(address) ?? 0) >= this.share) return 'share'
    return this.used >= this.total ? 'total' : undefined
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
