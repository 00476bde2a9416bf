// The copies from which one tree is read, and the rule for when one of them is named.
import { type AuditaError, IntegrityError } from '../../../protocol/errors.js'
import type { Findings } from '../findings.js'
import { RECORD_LIMITS } from '../limits.js'
import type { SuspectFinding } from '../sealed-record.js'
import { type Copy, silenceOf } from './copy.js'

/**
 * Any copy may help, since all that it gives is checked. Only a holder is named for what it lacks or has damaged:
 * one whose own checkpoint is proved to be part of this tree. Until the tree is known to be sealed nobody is, or a
 * made-up checkpoint could put honest copies in the wrong.
 */
export class Copies {
  private holders = new Set<Copy>()
  private findings: Findings | undefined
  private waiting: [Copy, SuspectFinding][] = []

  constructor(public all: readonly Copy[]) {}

  /** How many tiles a scan works on at once. More hide a network's delay, and fewer spare the garbage collector. */
  get tilesInFlight(): number {
    return RECORD_LIMITS.tilesInFlight[this.all.every(({ source }) => source.isLocal) ? 'local' : 'remote']
  }

  settle(holders: readonly Copy[], findings: Findings): void {
    this.holders = new Set(holders)
    this.all = this.all.toSorted((a, b) => Number(this.holds(b)) - Number(this.holds(a)))
    this.findings = findings
    for (const [copy, finding] of this.waiting.splice(0)) this.blame(copy, finding)
  }

  holds(copy: Copy): boolean {
    return this.holders.has(copy)
  }

  blame(copy: Copy, finding: SuspectFinding): void {
    if (!this.findings) this.waiting.push([copy, finding])
    else if (this.holds(copy)) this.findings.suspect({ ...finding, source: copy.name })
  }

  /** The error for a part of the tree that no copy gave intact. */
  failure(what: string): AuditaError {
    if (this.all.some(({ silence }) => silence)) return silenceOf(this.all, what)
    return new IntegrityError('incomplete', `no copy has ${what} intact. Add another copy of the log.`)
  }
}
