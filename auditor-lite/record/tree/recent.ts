/** Remembers the answers most recently asked for, so that a long log is read in bounded memory. */
export class Recent<Key, T> {
  private readonly kept = new Map<Key, T>()

  constructor(private readonly capacity: number) {}

  get(key: Key, make: () => T): T {
    const value = this.kept.get(key) ?? make()
    this.kept.delete(key)
    this.kept.set(key, value)
    if (this.kept.size > this.capacity) this.kept.delete(this.kept.keys().next().value as Key)
    return value
  }
}
