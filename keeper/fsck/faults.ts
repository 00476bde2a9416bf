import { equalBytes } from '../../protocol/encoding/bytes.js'
import type { Storage } from '../ports.js'

export interface Fault {
  readonly place: string
  readonly problem: string
  readonly repaired: boolean
}

export const START_AGAIN = 'Restore a backup into an empty folder; the keeper gets the rest from its peers.'

/** Past so many, faults are still repaired and counted, and one last line stands for them. */
const LISTED_FAULTS = 10_000

/** The faults that a check has found, and the writes that mend them. */
export class Faults {
  private readonly listed: Fault[] = []
  private unlisted = 0
  private areUnlistedRepaired = true
  private writes = new Map<string, Uint8Array | null>()

  constructor(
    private readonly storage: Storage,
    private readonly mayRepair: boolean,
  ) {}

  all(): Fault[] {
    const rest = { place: 'elsewhere', problem: `${this.unlisted} more faults`, repaired: this.areUnlistedRepaired }
    return this.unlisted > 0 ? [...this.listed, rest] : this.listed
  }

  /** @param mend the writes that repair it, if any can */
  note(place: string, problem: string, mend?: readonly (readonly [key: string, value: Uint8Array | null])[]): void {
    const repaired = this.mayRepair && mend !== undefined
    for (const [key, value] of mend ?? []) this.put(key, value)
    if (this.listed.length < LISTED_FAULTS) this.listed.push({ place, problem, repaired })
    else {
      this.unlisted++
      this.areUnlistedRepaired &&= repaired
    }
  }

  /** For a value that follows from what is already proved. */
  expect(key: string, value: Uint8Array, place: string, what: string): void {
    const stored = this.storage.get(key)
    if (!stored || !equalBytes(stored, value))
      this.note(place, `${what} is ${stored ? 'wrong' : 'missing'}`, [[key, value]])
  }

  put(key: string, value: Uint8Array | null): void {
    if (this.mayRepair) this.writes.set(key, value)
  }

  async flush(): Promise<void> {
    const { writes } = this
    this.writes = new Map()
    if (writes.size > 0) await this.storage.write(writes)
  }
}
