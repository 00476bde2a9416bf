// Law 10: an exporter cannot hide evidence. Live copies show what a bundle leaves out.
import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { Network } from '../../../protocol/registry/founding.js'
import type { Audit } from '../../audit.js'
import type { LogSource } from '../../record/copies/source.js'
import { lateEntries } from '../../record/epochs/late-entries.js'
import { type OpenRecord, openRecord, type RecordOptions } from '../../record/open-record.js'
import type { SealedEntry } from '../../record/sealed-record.js'
import { FORKED } from '../../record/tree/fork.js'
import { pinOf } from '../case/pin.js'
import type { Verdict } from '../verdict.js'

export interface Overlooked {
  readonly id: Hex
  readonly index: number
  readonly author: string
  readonly kind: SealedEntry['kind']
  readonly time: number
  readonly sealedAt: number
}

export interface Comparison {
  /** Entries that the audit did not see, and that claim a time inside its window. */
  readonly later: readonly Overlooked[]
  /** Messages that are missing from the bundle, although these copies hold them. */
  readonly withheld: readonly Overlooked[]
  /** The size of the prefix that all branches share, if a quorum has forked the log before the bundle's checkpoint. */
  readonly forkedAt: number | null
  /** Entries of the incident that only some branches hold, where the bundle does not say so. */
  readonly disputed: readonly Overlooked[]
}

/** Law 10: what live copies hold of the incident that a bundle does not. */
export async function compareWithLive(
  network: Network,
  sources: readonly LogSource[],
  { verdict, evidence }: Audit,
  reading: Omit<RecordOptions, 'checkpoint'> = {},
): Promise<Comparison> {
  const live = await openRecord(network, sources, { ...reading, checkpoint: pinOf(verdict.case.checkpoint) })
  // What only a rival branch holds is numbered on from the checkpoint, and has no such place in the log.
  const isPlaced = (index: number): boolean => index < live.checkpoint.size
  const items = await live.load(await live.entries(verdict.missing.map(({ index }) => index).filter(isPlaced)))
  const read = [...evidence.surroundings.keys()].filter(isPlaced)
  const after = read.reduce((last, index) => Math.max(last, index), 0) + 1
  const later = await lateEntries(live, { after, ...verdict.window })
  const forkedAt = isPlaced(live.fork.common) ? live.fork.common : null
  return {
    later: later.filter(({ index }) => !isPlaced(index) || !evidence.items.has(index)).map(overlooked),
    withheld: items.flatMap(({ state, entry }) => (state === 'certified' ? [overlooked(entry)] : [])),
    forkedAt,
    disputed: forkedAt === null ? [] : await disputedIn(live, read, verdict),
  }
}

async function disputedIn(
  live: OpenRecord,
  read: readonly number[],
  { window, suspect }: Verdict,
): Promise<Overlooked[]> {
  const entries = [...(await live.entries(read)), ...(await live.window(window.from, window.to)).entries]
  const admitted = new Set(suspect.filter(({ reason }) => reason === FORKED).map(({ id }) => id))
  const disputed = entries.filter((entry) => live.isForked(entry) && !admitted.has(entry.id))
  return [...new Map(disputed.map((entry) => [entry.id, overlooked(entry)])).values()]
}

function overlooked({ id, index, author, kind, time, sealedAt }: SealedEntry): Overlooked {
  return { id, index, author, kind, time, sealedAt }
}
