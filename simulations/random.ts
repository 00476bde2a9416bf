import { sha256 } from '../protocol/crypto/hash.js'
import { toUtf8, viewOf } from '../protocol/encoding/bytes.js'

/** Draws that follow from their labels alone, so that one incident can be made again without those before it. */
export class Random {
  private readonly labels: string
  private block: DataView = new DataView(new ArrayBuffer(0))
  private blocks = 0
  private offset = 0

  constructor(...labels: readonly (string | number)[]) {
    this.labels = JSON.stringify(labels)
  }

  /** Both ends are included. */
  integer(low: number, high: number): number {
    return low + (this.word() % (high - low + 1))
  }

  chance(percent: number): boolean {
    return this.integer(1, 100) <= percent
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.integer(0, choices.length - 1)] as T
  }

  shuffle<T>(items: readonly T[]): T[] {
    const keyed = items.map((item) => ({ item, key: this.word() }))
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item)
  }

  private word(): number {
    if (this.offset === this.block.byteLength) {
      this.block = viewOf(sha256(toUtf8(`${this.labels} ${this.blocks++}`)))
      this.offset = 0
    }
    this.offset += 4
    return this.block.getUint32(this.offset - 4)
  }
}
