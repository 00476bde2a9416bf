import { IntegrityError } from '../../../protocol/errors.js'
import { Findings } from '../findings.js'
import type { OpenRecord } from '../open-record.js'
import type { SealedEntry } from '../sealed-record.js'
import { epochStart } from './epochs.js'
import { walk } from './walk.js'

export interface LateQuestion {
  /** The first log index that the audit did not read. */
  readonly after: number
  readonly from: number
  readonly to: number
}

/** Entries up to the latest seal that were sealed after an audit's window, and claim a time inside it. */
export async function lateEntries(record: OpenRecord, { after, from, to }: LateQuestion): Promise<SealedEntry[]> {
  const { branch } = record.items
  if (after >= branch.tree.size) return []
  const start = await epochStart(branch, after)
  const findings = new Findings()
  const late: SealedEntry[] = []
  for await (const { entries } of walk({ branch, findings, from: start, everyCopy: false })) {
    late.push(...entries.filter(({ index, time }) => index >= after && time >= from && time <= to))
  }
  // The walk goes on past what it cannot read, and that may be the very entry which is sought.
  const [fault] = findings.report(() => []).suspect
  if (fault) throw new IntegrityError('incomplete', `the later entries cannot all be read: ${fault.reason}`)
  return late
}
