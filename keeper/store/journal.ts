// Every write of a running keeper passes through here, in order, and many share one sync. So whatever was put
// before a vote is on the disk with that vote, and what is put without a pause is written whole or not at all.
import type { Counters } from '../answers.js'
import type { Lifetime } from '../lifetime.js'
import type { Row, Storage } from '../ports.js'

export class Journal {
  private waiting = new Map<string, Uint8Array | null>()
  private writing = new Map<string, Uint8Array | null>()
  private last: Promise<void> = Promise.resolve()
  private isScheduled = false

  constructor(
    private readonly storage: Storage,
    private readonly lifetime: Lifetime,
    private readonly counters: Counters,
  ) {}

  /** Sees what is not yet flushed. */
  get(key: string): Uint8Array | undefined {
    if (this.lifetime.ended) throw this.lifetime.unavailable()
    const unwritten = this.waiting.has(key) ? this.waiting.get(key) : this.writing.get(key)
    if (unwritten !== undefined) return unwritten ?? undefined
    try {
      return this.storage.get(key)
    } catch (error) {
      throw this.failed(error)
    }
  }

  /** Sees only what is on the disk. */
  async *scan(from: string, to: string): AsyncIterable<Row> {
    if (this.lifetime.ended) throw this.lifetime.unavailable()
    try {
      yield* this.storage.scan(from, to)
    } catch (error) {
      throw this.failed(error)
    }
  }

  /** Null deletes. It reaches the disk with the next flush, whoever asks for that. */
  put(key: string, value: Uint8Array | null): void {
    this.waiting.set(key, value)
  }

  /** Resolves once all that was put is on the disk. After one failure it always rejects. */
  flush(): Promise<void> {
    if (this.waiting.size > 0 && !this.isScheduled) {
      this.isScheduled = true
      this.last = this.last.then(() => this.write())
    }
    return this.last
  }

  compact(from: string, to: string): Promise<void> {
    return this.storage.compact(from, to)
  }

  /** Waits for the write under way, so that the storage may be closed. */
  async settle(): Promise<void> {
    await this.last.catch(() => undefined)
  }

  private async write(): Promise<void> {
    if (this.lifetime.ended) throw this.lifetime.unavailable()
    this.isScheduled = false
    this.writing = this.waiting
    this.waiting = new Map()
    try {
      await this.storage.write(this.writing)
    } catch (error) {
      // No retry: after a failed sync nobody knows what the disk holds, and only a fresh start finds out.
      throw this.failed(error)
    }
    this.writing = new Map()
    this.counters.syncedWrites++
  }

  private failed(error: unknown): Error {
    this.lifetime.fail(error)
    return this.lifetime.unavailable()
  }
}
