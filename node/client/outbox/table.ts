import { CLIENT_LIMITS } from '../limits.js'

/** A map that lasts as its outbox does. Values are what CBOR can hold, and are never changed in place. */
export class Table<T> {
  constructor(
    private readonly rows: Map<string, T>,
    private readonly write: (key: string, value: T | null) => void,
  ) {}

  get size(): number {
    return this.rows.size
  }

  get(key: string): T | undefined {
    return this.rows.get(key)
  }

  entries(): IterableIterator<[string, T]> {
    return this.rows.entries()
  }

  set(key: string, value: T): void {
    this.rows.set(key, value)
    this.write(key, value)
  }

  delete(key: string): void {
    if (this.rows.delete(key)) this.write(key, null)
  }

  /** Sets a row of a table that would otherwise grow for ever. Gives the oldest rows, if they had to go. */
  remember(key: string, value: T, limit: number = CLIENT_LIMITS.rememberedKeys): T[] {
    this.set(key, value)
    if (this.rows.size <= limit) return []
    // A tenth at a time, since finding a Map's first row is slow after many deletions.
    const oldest = [...this.rows].slice(0, Math.ceil(limit / 10))
    for (const [old] of oldest) this.delete(old)
    return oldest.map(([, row]) => row)
  }
}
