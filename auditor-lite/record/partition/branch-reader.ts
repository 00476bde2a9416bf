// Loads the items of one branch, and keeps what it loaded for a bundle.

import type { VerifyBatch } from '../../../protocol/crypto/signature.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { ReaderSecret } from '../../../protocol/record/encryption.js'
import { citableId } from '../../../protocol/record/leaf.js'
import { decodeMessage, type Message } from '../../../protocol/record/message.js'
import type { Findings } from '../findings.js'
import type { Item, SealedEntry } from '../sealed-record.js'
import type { Branch } from '../tree/branch.js'
import { byTile, type Content, type Partitioner, partition } from './partition.js'
import { readPayload } from './payload-reader.js'

export interface Loaded extends Content {
  readonly item: Item
  readonly message?: Message
  readonly payloadKey?: Uint8Array
}

export class BranchReader implements Partitioner {
  readonly loaded = new Map<number, Loaded>()
  readonly keepsPayloads = true

  constructor(
    readonly branch: Branch,
    readonly findings: Findings,
    readonly verifyBatch: VerifyBatch,
    private readonly reader?: ReaderSecret,
  ) {}

  async idAt(index: number): Promise<Hex | null> {
    return citableId(await this.branch.leaf(index)) ?? null
  }

  async load(entries: readonly SealedEntry[]): Promise<Loaded[]> {
    const fresh = new Map(entries.filter(({ index }) => !this.loaded.has(index)).map((entry) => [entry.index, entry]))
    for (const [tile, group] of byTile([...fresh.values()].sort((a, b) => a.index - b.index))) {
      for (const content of await partition(this, { tile, entries: group }))
        this.loaded.set(content.entry.index, this.open(content))
    }
    return entries.map(({ index }) => this.loaded.get(index) as Loaded)
  }

  private open(content: Content): Loaded {
    const { entry, body, payload, missing } = content
    const message = body && decodeMessage(body)
    if (missing || !message) return { ...content, message, item: missing as Item }
    const sources = this.branch.tree.copies.all.map(({ source }) => source)
    const read = payload && readPayload(entry, payload, sources, this.reader)
    if (read?.state === 'missing') return { ...content, message, item: read }
    const item: Item = { state: 'certified', entry, message, payload: read?.value ?? null }
    return { ...content, message, item, payloadKey: read?.key }
  }
}
