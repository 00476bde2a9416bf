// The sealed log. An epoch enters it only together with its seal, so there is one tip and one registry, and
// neither ever has to be taken back.
import type { Verify } from '../../protocol/crypto/signature.js'
import { type Hex, toUtf8 } from '../../protocol/encoding/bytes.js'
import { type Epoch, foundLog, type Growth, type Tip } from '../../protocol/record/epoch.js'
import type { ChangeLeaf } from '../../protocol/record/leaf.js'
import type { Network } from '../../protocol/registry/founding.js'
import { motionIn } from '../../protocol/registry/motion.js'
import { Registry } from '../../protocol/registry/registry.js'
import type { Held } from '../pool/held.js'
import type { Journal } from '../store/journal.js'
import { decodeNumber, encodeNumber, KEYS, MARK } from '../store/keys.js'
import { loadTip } from './load.js'
import { encodeRow, Rows } from './rows.js'
import { SealedIndex } from './sealed-index.js'

export interface Published {
  readonly epoch: number
  readonly time: number
  readonly size: number
  readonly seal: string
}

export class Ledger {
  readonly rows: Rows
  readonly index: SealedIndex
  readonly registry: Registry
  tip: Tip
  /** The latest seal that is on the disk. Readers are shown nothing later, so a crash never shortens their log. */
  published: Published | undefined

  constructor(
    private readonly network: Network,
    private readonly journal: Journal,
  ) {
    this.rows = new Rows(journal)
    this.index = new SealedIndex(this.rows, journal)
    this.registry = new Registry(network)
    this.tip = foundLog(network.id).tip
  }

  /** The epoch that is being agreed on. */
  get next(): number {
    return this.tip.epoch + 1
  }

  async load(verify: Verify): Promise<void> {
    const size = decodeNumber(this.journal.get(KEYS.size))
    if (size === undefined) this.grow(foundLog(this.network.id), [])
    else if (size !== 1) {
      this.tip = await loadTip(this.rows, size, this.registry, verify)
      this.publish(this.tip, this.rows.seal(size) as string)
    }
  }

  /** Returns how many payloads the epoch erased. */
  append(epoch: Epoch, held: readonly Held[], seal: string): number {
    const { journal } = this
    this.grow(epoch, held)
    journal.put(KEYS.seal(epoch.tip.tree.size), toUtf8(seal))
    this.index.add(
      epoch.start,
      held.map(({ message }) => message),
    )
    let erased = 0
    for (const [offset, entry] of epoch.entries.entries()) {
      const { message, payload } = held[offset] as Held
      const at = epoch.start + offset
      if (entry.type === 'change') erased += this.applyChange(at, entry)
      else if (payload) journal.put(KEYS.payload(at), payload)
      else if (message.payloadHash) journal.put(KEYS.lack(at), MARK)
    }
    return erased
  }

  publish({ epoch, time, tree }: Tip, seal: string): void {
    this.published = { epoch, time, size: tree.size, seal }
  }

  /** The index of a message whose seal is on the disk. */
  publishedIndex(id: Hex): number | undefined {
    const index = this.rows.indexOf(id)
    return index !== undefined && index < (this.published?.size ?? 0) ? index : undefined
  }

  private grow({ leaves, tileHashes, tip }: Growth, held: readonly Held[]): void {
    const start = tip.tree.size - leaves.length
    for (const [offset, leaf] of leaves.entries()) {
      const message = held[offset]?.message
      const body = message?.kind === 'registry' ? undefined : message?.bytes
      this.journal.put(KEYS.row(start + offset), encodeRow({ leaf, body }))
    }
    for (const [key, tile] of this.rows.tilesWith(tileHashes)) this.journal.put(key, tile)
    this.journal.put(KEYS.size, encodeNumber(tip.tree.size))
    this.tip = tip
  }

  private applyChange(index: number, leaf: ChangeLeaf): number {
    if (this.registry.apply(index, leaf).refusal !== null) return 0
    const indexes = motionIn(leaf.message).changes.flatMap((change) => (change.type === 'erase' ? change.indexes : []))
    return indexes.filter((erased) => this.erase(erased)).length
  }

  private erase(index: number): boolean {
    const { journal, rows } = this
    const leaf = rows.leaf(index)
    if (leaf.type !== 'entry') return false
    journal.put(KEYS.lack(index), null)
    // A copy under a key that was since rotated has the same id, and the same payload.
    journal.put(KEYS.stranded(leaf.id), null)
    if (!rows.payload(index)) return false
    journal.put(KEYS.payload(index), null)
    journal.put(KEYS.scrub(index), MARK)
    return true
  }
}
