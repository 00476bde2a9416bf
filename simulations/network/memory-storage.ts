import type { Row, Storage, Writes } from '../../keeper/ports.js'
import { compareText } from '../../protocol/encoding/bytes.js'

export class MemoryStorage implements Storage {
  constructor(readonly rows = new Map<string, Uint8Array>()) {}

  get(key: string): Uint8Array | undefined {
    return this.rows.get(key)
  }

  async *scan(from: string, to: string): AsyncIterable<Row> {
    const found: Row[] = []
    for (const key of this.rows.keys()) if (from <= key && key < to) found.push([key, this.rows.get(key) as Uint8Array])
    yield* found.sort(([a], [b]) => compareText(a, b))
  }

  async write(writes: Writes): Promise<void> {
    this.apply(writes)
  }

  apply(writes: Writes): void {
    for (const [key, value] of writes) {
      if (value) this.rows.set(key, value)
      else this.rows.delete(key)
    }
  }

  /** A map has no files in which a deleted value could linger. */
  async compact(): Promise<void> {}

  copy(): MemoryStorage {
    return new MemoryStorage(new Map(this.rows))
  }
}
