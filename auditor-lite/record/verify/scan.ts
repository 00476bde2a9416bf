// Verifies a branch from a given size to its seal, in memory that does not grow with the log.

import { attemptAsync } from '../../../protocol/attempt.js'
import type { VerifyBatch } from '../../../protocol/crypto/signature.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { AuditaError } from '../../../protocol/errors.js'
import { citableId } from '../../../protocol/record/leaf.js'
import { type Walk, type WalkedTile, walk } from '../epochs/walk.js'
import { inOrder } from '../in-order.js'
import { RECORD_LIMITS } from '../limits.js'
import { BranchReader } from '../partition/branch-reader.js'
import { type Content, type Partitioner, partition } from '../partition/partition.js'
import { proveRepeats } from '../partition/repeats.js'
import type { SealedEntry } from '../sealed-record.js'
import { decodeSealedLeaf } from '../tree/branch.js'
import { compareHashTile } from './copy-check.js'
import type { StreamPlaces } from './stream-places.js'

export interface Scan extends Walk {
  readonly verifyBatch: VerifyBatch
  /** The places filled before index `placesFrom`. The scan adds the rest. */
  readonly places: StreamPlaces
  readonly placesFrom: number
}

export interface ScannedTile extends WalkedTile {
  readonly contents: readonly Content[]
}

export async function* scan(job: Scan): AsyncGenerator<ScannedTile> {
  const { branch, findings, verifyBatch, everyCopy } = job
  const ids = new RecentIds(job)
  const context: Partitioner = { branch, findings, verifyBatch, idAt: (index) => ids.at(index) }
  const check = async (tile: WalkedTile): Promise<ScannedTile> => {
    for (const entry of tile.entries) ids.add(entry)
    const [contents] = await Promise.all([
      partition(context, tile.index, tile.entries, everyCopy ? tile.bare : undefined),
      everyCopy && compareHashTile(branch.tree, 0, tile.index, tile.hashes),
    ])
    return { ...tile, contents }
  }
  // One proof names an author, so its first repeat is enough.
  const repeats = new Map<string, SealedEntry>()
  for await (const tile of inOrder(walk(job), RECORD_LIMITS.tilesInFlight, check)) {
    for (const { entry, missing } of tile.contents) {
      if (entry.index < job.placesFrom || missing?.cause === 'invalid') continue
      if (!job.places.fill(entry) && !repeats.has(entry.author)) repeats.set(entry.author, entry)
    }
    yield tile
  }
  await proveRepeats(new BranchReader(branch, findings, verifyBatch), repeats)
}

class RecentIds {
  private readonly ids: Hex[]
  private readonly indexes: Float64Array
  /** Mandates are cited long after they are sealed. */
  private readonly changes: ReadonlyMap<number, Hex>

  constructor(private readonly job: Walk) {
    this.changes = new Map(job.branch.registry.changes.map(({ index, leaf }) => [index, leaf.message.id]))
    const capacity = Math.min(RECORD_LIMITS.recentIds, job.branch.tree.size - job.from + 1)
    this.ids = new Array(capacity)
    this.indexes = new Float64Array(capacity)
  }

  add({ index, id }: SealedEntry): void {
    this.ids[index % this.ids.length] = id
    this.indexes[index % this.ids.length] = index
  }

  at(index: number): Hex | Promise<Hex | null | undefined> {
    const slot = index % this.ids.length
    return (this.indexes[slot] === index ? this.ids[slot] : this.changes.get(index)) ?? this.lookUp(index)
  }

  private async lookUp(index: number): Promise<Hex | null | undefined> {
    const leaf = await attemptAsync(async () => decodeSealedLeaf(await this.job.branch.tree.leaf(index), index))
    if (!(leaf instanceof AuditaError)) return citableId(leaf) ?? null
    if (leaf.code === 'incomplete' || leaf.code === 'bad-leaf') return undefined
    throw leaf
  }
}
