// An audit from copies of the log, and the bundle that lets anyone repeat it.
import { InputError } from '../../../protocol/errors.js'
import type { ReaderSecret } from '../../../protocol/record/encryption.js'
import type { Network } from '../../../protocol/registry/founding.js'
import { type Audit, auditWithEvidence } from '../../audit.js'
import { packBundle } from '../../record/bundle/bundle-writer.js'
import type { LogSource } from '../../record/copies/source.js'
import { type OpenRecord, openRecord } from '../../record/open-record.js'
import type { ReplayStack } from '../../replay/stack/stack.js'
import type { Case } from '../case/case.js'
import { findOutcome } from '../case/outcome.js'
import { pinOf } from '../case/pin.js'
import type { Standard } from '../standard/standard.js'
import type { Verdict } from '../verdict.js'

export interface AuditOptions {
  /** A standard that the investigator declares. Unless it is the one in force, every finding is provisional. */
  readonly standard?: Standard | undefined
  /** Opens the payloads that are encrypted to this reader. */
  readonly reader?: ReaderSecret
}

export interface SourcedAudit extends Audit {
  /** @internal */
  readonly record: OpenRecord
}

export interface BundledAudit extends SourcedAudit {
  /** The verdict with its evidence and proofs, as `audita replay` reads it. */
  readonly bundle: Uint8Array
}

/** Reads the record at the case's checkpoint, or else at the latest seal. */
export async function auditSources(
  network: Network,
  sources: readonly LogSource[],
  incident: Case,
  stack: ReplayStack | null,
  { standard, ...reading }: AuditOptions = {},
): Promise<SourcedAudit> {
  const open = ({ checkpoint }: Pick<Case, 'checkpoint'>): Promise<OpenRecord> =>
    openRecord(network, sources, { ...reading, ...(checkpoint && { checkpoint: pinOf(checkpoint) }) })
  // A search with no time to go by may read far and wide, and a bundle should carry none of that.
  const asked = incident.outcome.time
    ? incident
    : { ...incident, ...(await findOutcome(await open(incident), incident, standard)).incident }
  const record = await open(asked)
  const audited = await auditWithEvidence(record, asked, stack, { standard })
  const { verdict } = audited
  const mayGrow = !verdict.window.closed || audited.evidence.aftermath !== null
  if (incident.checkpoint && mayGrow && record.seal.size > record.checkpoint.size) {
    const { checkpoint: _early, ...unpinned } = verdict.case
    refuseIfChosen(incident, verdict, (await auditWithEvidence(await open({}), unpinned, stack, { standard })).verdict)
  }
  return { ...audited, record }
}

export async function auditAndBundle(
  network: Network,
  sources: readonly LogSource[],
  incident: Case,
  stack: ReplayStack | null,
  options?: AuditOptions,
): Promise<BundledAudit> {
  const audited = await auditSources(network, sources, incident, stack, options)
  return { ...audited, bundle: await bundleOf(audited) }
}

/** The verdict holds the case, the standard, the stack's digest and the receipts. The record adds their proofs. */
export function bundleOf(audited: SourcedAudit): Promise<Uint8Array> {
  return packBundle(audited.record, JSON.parse(JSON.stringify({ verdict: audited.verdict })))
}

/** An early checkpoint may cut off a halt, or the heartbeat that proves there was none. */
function refuseIfChosen(incident: Case, early: Verdict, latest: Verdict): void {
  const standing = (verdict: Verdict, name: string): string => {
    const each = verdict.principals.find((principal) => principal.name === name)
    return each ? `${each.provisional?.finding ?? each.finding} at [${each.lower}, ${each.upper}]` : 'absent'
  }
  const changed = latest.principals.find(({ name }) => standing(early, name) !== standing(latest, name))?.name
  if (changed === undefined) return
  const effect = `${changed} is ${standing(early, changed)} there, and ${standing(latest, changed)} at the latest seal`
  const cause = `the checkpoint leaves out messages that bear on the incident: ${effect}`
  throw new InputError(
    'chosen-checkpoint',
    `${incident.placeOf?.('checkpoint') ?? 'the case'}: ${cause}. Remove \`checkpoint\`.`,
  )
}
