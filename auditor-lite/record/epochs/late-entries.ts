import type { Hex } from '../../../protocol/encoding/bytes.js'
import { IntegrityError } from '../../../protocol/errors.js'
import { Findings } from '../findings.js'
import type { OpenRecord } from '../open-record.js'
import type { SealedEntry } from '../sealed-record.js'
import type { Branch } from '../tree/branch.js'
import { epochStart } from './epochs.js'
import { walk } from './walk.js'

export interface LateQuestion {
  /** The first log index that the audit did not read. */
  readonly after: number
  readonly from: number
  readonly to: number
}

/**
 * Entries that were sealed after an audit's window, and claim a time inside it: up to the latest seal, on every
 * branch that continues the record's checkpoint.
 */
export async function lateEntries(record: OpenRecord, question: LateQuestion): Promise<SealedEntry[]> {
  const late = new Map<Hex, SealedEntry>()
  for (const { branch } of record.pulled.branches) {
    if (question.after >= branch.tree.size || !(await branch.tree.beginsWith(record.checkpoint))) continue
    for (const entry of await lateOn(branch, question)) if (!late.has(entry.id)) late.set(entry.id, entry)
  }
  return [...late.values()]
}

async function lateOn(branch: Branch, { after, from, to }: LateQuestion): Promise<SealedEntry[]> {
  const findings = new Findings()
  const late: SealedEntry[] = []
  for await (const { entries } of walk({ branch, findings, from: await epochStart(branch, after), everyCopy: false })) {
    late.push(...entries.filter(({ index, time }) => index >= after && time >= from && time <= to))
  }
  // The walk goes on past what it cannot read, and that may be the very entry which is sought.
  const [fault] = findings.report(() => []).suspect
  if (fault) throw new IntegrityError('incomplete', `the later entries cannot all be read: ${fault.reason}`)
  return late
}
