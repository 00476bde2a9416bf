// The ids that citations stand for. Most citations are of recent entries, so a scan keeps only those at hand.
import { attemptAsync } from '../../../protocol/attempt.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { AuditaError } from '../../../protocol/errors.js'
import { citableId } from '../../../protocol/record/leaf.js'
import { RECORD_LIMITS } from '../limits.js'
import type { SealedEntry } from '../sealed-record.js'
import { type Branch, decodeSealedLeaf } from '../tree/branch.js'

export class RecentIds {
  private readonly ids: Hex[]
  private readonly indexes: Float64Array
  /** Mandates are cited long after they are sealed. */
  private readonly changes: ReadonlyMap<number, Hex>

  /** @param from the index at which the scan begins */
  constructor(
    private readonly branch: Branch,
    from: number,
  ) {
    this.changes = new Map(branch.registry.changes.map(({ index, leaf }) => [index, leaf.message.id]))
    const capacity = Math.min(RECORD_LIMITS.recentIds, branch.tree.size - from + 1)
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
    const leaf = await attemptAsync(async () => decodeSealedLeaf(await this.branch.tree.leaf(index), index))
    if (!(leaf instanceof AuditaError)) return citableId(leaf) ?? null
    if (leaf.code === 'incomplete' || leaf.code === 'bad-leaf') return undefined
    throw leaf
  }
}
