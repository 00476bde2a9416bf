// Checks all that hangs on the proved leaves, in log order: bodies, payloads, seals and indexes.
import { checkSeal, openCheckpoint } from '../../protocol/agreement/seal.js'
import { unlessRefused } from '../../protocol/attempt.js'
import { equalBytes, fromUtf8, type Hex } from '../../protocol/encoding/bytes.js'
import { decodeLeaf, type Entry, type Header } from '../../protocol/record/leaf.js'
import { decodeMessage, isSignedBy, type Message, signatureCheckOf } from '../../protocol/record/message.js'
import { hashPayload } from '../../protocol/record/payload.js'
import type { Registry } from '../../protocol/registry/registry.js'
import { leafHash } from '../../protocol/tlog/merkle.js'
import { TreeEdge } from '../../protocol/tlog/tree-edge.js'
import { continuesRun, decodeRow, encodeRow, Rows } from '../log/rows.js'
import type { SignatureCheck, Storage, Verifier } from '../ports.js'
import { encodeNumber, KEYS, MARK } from '../store/keys.js'
import type { Copies } from './copies.js'
import { type Faults, START_AGAIN } from './faults.js'

export interface LeafCheckParts {
  readonly storage: Storage
  readonly size: number
  readonly registry: Registry
  readonly verifier: Verifier
  readonly copies: Copies
  readonly faults: Faults
}

/** An entry that waits for the signature of its stored body to be checked. */
interface Waiting {
  readonly index: number
  readonly leaf: Uint8Array
  readonly entry: Entry
  readonly key: Hex
  readonly message: Message | undefined
}

export class LeafCheck {
  epochs = 0
  private tree = TreeEdge.empty
  /** The last entry that its place leads to, or will once it is mended. */
  private lastPlaced: { index: number; entry: Entry } | undefined
  private waiting: Waiting[] = []
  private readonly streams = new Map<string, { seq: number; index: number }>()
  /** Entries whose payloads are absent or wrong. Only the whole registry tells which of them were erased. */
  private readonly holes: [index: number, hash: Hex][] = []

  constructor(private readonly parts: LeafCheckParts) {}

  async take(start: number, leaves: readonly Uint8Array[]): Promise<void> {
    const { registry, faults } = this.parts
    for (const [offset, bytes] of leaves.entries()) {
      const index = start + offset
      const leaf = decodeLeaf(bytes)
      this.tree = this.tree.append([leafHash(bytes)]).edge
      if (leaf.type === 'entry') {
        this.takeEntry(index, bytes, leaf)
        continue
      }
      faults.expect(KEYS.row(index), encodeRow({ leaf: bytes, body: undefined }), `leaf ${index}`, 'the leaf')
      if (leaf.type === 'header') this.takeHeader(index, leaf)
      if (leaf.type !== 'change') continue
      registry.apply(index, leaf)
      faults.expect(KEYS.id(leaf.message.id), encodeNumber(index), `leaf ${index}`, 'the index by id')
    }
    await this.checkBodies()
  }

  async finish(): Promise<void> {
    const { storage, registry, copies, faults, size } = this.parts
    for (const [author, { index }] of this.streams) {
      faults.expect(KEYS.stream(author), encodeNumber(index), author, 'the end of the stream')
    }
    for (const name of registry.erasures.names()) {
      const index = Number(name)
      if (!storage.get(KEYS.payload(index))) continue
      faults.note(`leaf ${index}`, 'the payload was to be erased', [
        [KEYS.payload(index), null],
        [KEYS.scrub(index), MARK],
      ])
    }
    for (const [index, hash] of this.holes) {
      if (registry.erasureOf(index)) continue
      const payload = await copies.slot('payloads', index, size, (bytes) => hashPayload(bytes) === hash)
      const problem = `the payload is ${storage.get(KEYS.payload(index)) ? 'damaged' : 'missing'}`
      faults.note(`leaf ${index}`, problem, payload && [[KEYS.payload(index), payload]])
      // The running keeper goes on asking its peers for one that no copy has now.
      faults.put(KEYS.lack(index), payload ? null : MARK)
      await faults.flush()
    }
  }

  private takeEntry(index: number, leaf: Uint8Array, entry: Entry): void {
    const { storage, registry, faults } = this.parts
    const { id, author, seq } = entry
    const row = storage.get(KEYS.row(index))
    const key = registry.keyFor({ ...entry, network: registry.network.id }, this.epochs + 1)
    this.waiting.push({ index, leaf, entry, key, message: messageOf(entry, row && decodeRow(row).body) })
    faults.expect(KEYS.id(id), encodeNumber(index), `leaf ${index}`, 'the index by id')
    this.checkPlace(entry, index)
    if (seq > (this.streams.get(author)?.seq ?? 0)) this.streams.set(author, { seq, index })
  }

  private checkPlace(entry: Entry, index: number): void {
    const { storage, faults } = this.parts
    const { author, seq } = entry
    const rows = new Rows(storage)
    const isInRun = this.lastPlaced?.index === index - 1 && continuesRun(this.lastPlaced.entry, entry)
    if (!isInRun && !unlessRefused(() => rows.indexesFor(author, seq).includes(index))) {
      // An author that equivocated has several entries at one place, and any of them will do.
      if (unlessRefused(() => rows.indexAt(author, seq)) !== undefined) return
      faults.note(`leaf ${index}`, 'the index by place is wrong', [[KEYS.place(author, seq), encodeNumber(index)]])
    }
    this.lastPlaced = { index, entry }
  }

  private takeHeader(index: number, header: Header): void {
    const { storage, registry, verifier, faults } = this.parts
    this.epochs = header.number
    const isSealed = unlessRefused(() => {
      const note = fromUtf8(storage.get(KEYS.seal(index + 1)) ?? new Uint8Array(), 'the seal')
      const { network } = registry
      const seal = checkSeal(openCheckpoint(note, network), network, registry.keepersAt(header.number), verifier.one)
      return seal.size === index + 1 && equalBytes(seal.root, this.tree.root())
    })
    if (isSealed) return
    if (index + 1 === this.parts.size) {
      faults.note(
        `epoch ${header.number}`,
        `the last seal is damaged, and nothing else vouches for the log. ${START_AGAIN}`,
      )
      return
    }
    // Peers publish only their latest seal, so an older one must come over the keepers' own links.
    faults.note(`epoch ${header.number}`, 'its seal is damaged; the keeper gets it from a peer when it runs', [
      [KEYS.seal(index + 1), null],
      [KEYS.lack(index), MARK],
    ])
  }

  private async checkBodies(): Promise<void> {
    const { storage, verifier, copies, faults, size } = this.parts
    const { waiting } = this
    this.waiting = []
    const checks = waiting.flatMap(({ key, message }): SignatureCheck[] =>
      message ? [signatureCheckOf(message, key)] : [],
    )
    const answers = [...(await verifier.many(checks))]
    for (const { index, leaf, entry, key, message: stored } of waiting) {
      const isGenuine = (body: Uint8Array): boolean => {
        const message = messageOf(entry, body)
        return message !== undefined && isSignedBy(message, key)
      }
      const isIntact = stored !== undefined && answers.shift() === true
      const message = isIntact ? stored : messageOf(entry, await copies.slot('bodies', index, size, isGenuine))
      if (!message) {
        faults.note(`leaf ${index}`, 'the body is damaged, and no copy has the right one')
        continue
      }
      const what = isIntact ? 'the leaf' : 'the body'
      faults.expect(KEYS.row(index), encodeRow({ leaf, body: message.bytes }), `leaf ${index}`, what)
      const payload = storage.get(KEYS.payload(index))
      const { payloadHash } = message
      if (payloadHash && (!payload || hashPayload(payload) !== payloadHash)) this.holes.push([index, payloadHash])
    }
  }
}

function messageOf({ id }: Entry, body: Uint8Array | undefined): Message | undefined {
  const message = body && unlessRefused(() => decodeMessage(body))
  return message?.id === id ? message : undefined
}
