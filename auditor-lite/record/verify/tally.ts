// Counts what a scan certifies, and files what it finds missing with those who cite it.
import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { Findings } from '../findings.js'
import { RECORD_LIMITS } from '../limits.js'
import type { Content } from '../partition/partition.js'
import type { RecordFindings, SealedEntry } from '../sealed-record.js'
import { FORKED, forkedItem } from '../tree/fork.js'

export class Tally {
  certified = 0
  /** Of the certified: a payload's hash is checked without its key. */
  encrypted = 0
  /** Of the missing. */
  erased = 0
  private readonly citers = new Map<number, Hex[]>()

  constructor(private readonly findings: Findings) {}

  /** Takes entries in log order, so that a finding always comes before its citers. */
  add({ entry, unread, missing }: Content): void {
    const absence = missing ?? unread
    if (absence && absence.cause !== 'encrypted') this.findings.missing(absence)
    else this.certified++
    if (absence?.cause === 'encrypted') this.encrypted++
    if (absence?.cause === 'erased') this.erased++
    this.cite(entry)
  }

  addForked(entry: SealedEntry): void {
    this.findings.suspect({ id: entry.id, index: entry.index, author: entry.author, reason: FORKED })
    this.add({ entry, missing: forkedItem(entry) })
  }

  report(): RecordFindings {
    return this.findings.report((index) => this.citers.get(index) ?? [])
  }

  private cite({ id, cites }: SealedEntry): void {
    for (const index of cites) {
      if (!this.findings.concerns(index)) continue
      const citers = this.citers.get(index) ?? []
      if (citers.length < RECORD_LIMITS.listedCiters) this.citers.set(index, [...citers, id])
    }
  }
}
