import { signPromise } from '../protocol/agreement/promise.js'
import type { Signer } from '../protocol/crypto/signature.js'
import { type Hex, toUtf8 } from '../protocol/encoding/bytes.js'
import { InputError } from '../protocol/errors.js'
import { STREAM_START } from '../protocol/record/stream.js'
import { BATCH_LIMITS, type Submission } from '../protocol/record/submission.js'
import type { Card, Network } from '../protocol/registry/founding.js'
import type { Registry } from '../protocol/registry/registry.js'
import { parseTilePath, type Tile } from '../protocol/tlog/tiles.js'
import type {
  Counters,
  InboxAnswer,
  KeeperState,
  Outcome,
  ProofAnswer,
  RegistryAnswer,
  Standing,
  Status,
  StreamAnswer,
  SubmitAnswer,
  Wait,
} from './answers.js'
import { proveChanges, proveMessage, readTile } from './log/reader.js'
import { type KeeperOptions, loadParts, type Parts, SEAL_TOPIC } from './parts.js'
import { decodeFrame } from './peers/frames.js'
import { serve } from './peers/serve.js'
import { refuseAll } from './pool/admission.js'
import { refusalFor, strandingOf } from './pool/stranded.js'

export type { KeeperOptions }

/** One party's keeper. Once it has stopped or failed, its reads throw UnreachableError. */
export class Keeper {
  readonly network: Network
  readonly name: string
  /** As of the latest seal. */
  readonly registry: Registry
  /** @internal */
  readonly counters: Counters

  private constructor(private readonly parts: Parts) {
    const { network, name, ledger, counters } = parts.context
    this.network = network
    this.name = name
    this.registry = ledger.registry
    this.counters = counters
  }

  /** An empty store begins at the founding. */
  static async open(options: KeeperOptions): Promise<Keeper> {
    return new Keeper(await loadParts(options))
  }

  start(): void {
    const { context, sealer, sync } = this.parts
    context.lifetime.run(() => {
      sealer.start()
      sync.start()
    })
  }

  /** The storage may be closed once this resolves. */
  async stop(): Promise<void> {
    const { context, waiters } = this.parts
    context.lifetime.stop()
    waiters.close()
    await context.journal.settle()
  }

  /** Takes gossip. `from` is the key of the link that it came over. */
  receive(frame: Uint8Array, from: Hex): void {
    this.parts.gossip.receive(frame, from)
  }

  /** Answers a peer's request, and rejects a bad one. */
  async answer(frame: Uint8Array, from: Hex): Promise<Uint8Array> {
    const { context, pool, sealer } = this.parts
    try {
      return await serve(context, pool, sealer, decodeFrame(frame))
    } catch (error) {
      context.wire.blame(from, error)
      throw error
    }
  }

  /** Whom to dial and to admit. Around a rotation one name has two keys. */
  peers(): Card[] {
    return this.parts.links.peers
  }

  /** The key to link under. */
  get linkSigner(): Signer {
    return this.parts.links.signer
  }

  /** What it calls accepted is on the disk, and covered by the promise. */
  async submit(batch: readonly Submission[]): Promise<SubmitAnswer> {
    const { context, voice } = this.parts
    const identity = voice.isForked ? undefined : voice.identity()
    const results = identity
      ? await this.admit(batch)
      : refuseAll(batch, new InputError('unavailable', `${this.name} takes no part in sealing now; try another keeper`))
    const ids: Hex[] = []
    for (const result of results) {
      if (result.status === 'accepted') ids.push(result.id)
      if (result.status !== 'refused') continue
      this.counters.refused.set(result.code, (this.counters.refused.get(result.code) ?? 0) + 1)
    }
    this.counters.accepted += ids.length
    const signer = voice.identity() ?? identity
    return { results, promise: signer && ids.length > 0 ? signPromise(ids, signer, context.clock.now()) : null }
  }

  /** Waits, if asked to, while any of the ids is accepted and not yet sealed. */
  async lookup(ids: readonly Hex[], wait: Wait = {}): Promise<Standing[]> {
    const { context, pool, waiters } = this.parts
    const isSettled = (): boolean => !ids.some(pool.get)
    if (!isSettled()) await waiters.until(SEAL_TOPIC, wait, isSettled).done
    const standings = ids.map((id) => this.standingOf(id))
    // Both "accepted" and "sealed" say that it is on the disk.
    const published = context.ledger.published?.size ?? 0
    const isWritten = (each: Standing): boolean => each.status === 'sealed' && each.index < published
    if (!standings.every((each) => each.status === 'unknown' || isWritten(each))) await context.journal.flush()
    return standings
  }

  /** The latest seal, if there is one yet. */
  checkpoint(): string | undefined {
    return this.parts.context.ledger.published?.seal
  }

  /**
   * A file of the static log, which makes the keeper a source for an auditor.
   * @param slots of a pack, the only ones to fill
   */
  async read(path: string, slots?: readonly number[]): Promise<Uint8Array | undefined> {
    const tile = parseTilePath(path)
    if (tile) return this.tile(tile, slots)
    const seal = path === 'checkpoint' ? this.checkpoint() : undefined
    return seal === undefined ? undefined : toUtf8(seal)
  }

  /** @internal */
  tile(tile: Tile, slots?: readonly number[]): Promise<Uint8Array | undefined> {
    return readTile(this.parts.context, tile, slots)
  }

  prove(id: Hex): Promise<ProofAnswer | undefined> {
    return proveMessage(this.parts.context, id)
  }

  /** The registry's changes after a log index. */
  changes(after = 0): Promise<RegistryAnswer | undefined> {
    return proveChanges(this.parts.context, after)
  }

  inbox(name: string, after?: string, wait: Wait = {}): Promise<InboxAnswer> {
    return this.parts.inbox.read(name, after, wait)
  }

  stream(name: string): StreamAnswer {
    const { ledger } = this.parts.context
    const sealed = ledger.rows.lastEntryOf(name)
    let end: StreamAnswer = sealed
      ? { seq: sealed.seq, time: sealed.time, body: ledger.rows.row(sealed.index).body ?? null }
      : { ...STREAM_START, body: null }
    for (const { message, body } of this.parts.pool.all()) {
      if (message.author === name && message.seq > end.seq) end = { seq: message.seq, time: message.time, body }
    }
    return end
  }

  /** Encoded proofs, sealed or not. */
  equivocations(): Uint8Array[] {
    return this.parts.equivocations.all()
  }

  /** In an order that another keeper will accept. One that has been removed hands these on. */
  unsealed(): Submission[] {
    return [...this.parts.pool.all()].map(({ body, payload }) => ({ body, payload }))
  }

  status(): Status {
    const { context, pool, sealer, links } = this.parts
    const { epoch = 0, size = 0, time = 0 } = context.ledger.published ?? {}
    return {
      network: this.network.id,
      keeper: this.name,
      state: this.state(),
      epoch,
      size,
      time,
      pending: pool.size,
      pendingBytes: pool.quota.total.bytes,
      round: sealer.open.agreement.round,
      peers: [...new Set(context.wire.connected().flatMap((key) => links.nameOf(key) ?? []))].sort(),
    }
  }

  private state(): KeeperState {
    const { context, voice, sync } = this.parts
    if (context.lifetime.ended) return context.lifetime.ended
    if (voice.isForked) return 'forked'
    if (sync.catchUp.isFarBehind) return 'catching-up'
    if (!voice.identity()) return 'observing'
    if (!voice.isCaughtUp) return 'catching-up'
    return voice.isRestored ? 'restored' : 'voting'
  }

  private async admit(batch: readonly Submission[]): Promise<Outcome[]> {
    if (batch.length > BATCH_LIMITS.submissions) {
      return refuseAll(batch, new InputError('too-large', `a batch is limited to ${BATCH_LIMITS.submissions} messages`))
    }
    const results = await this.parts.admission.admit(batch, 'client')
    try {
      if (results.some(({ status }) => status !== 'refused')) await this.parts.context.journal.flush()
      return results
    } catch (error) {
      return refuseAll(batch, error)
    }
  }

  private standingOf(id: Hex): Standing {
    const { context, pool } = this.parts
    if (pool.get(id)) return { id, status: 'accepted' }
    const index = context.ledger.rows.indexOf(id)
    if (index !== undefined) return { id, status: 'sealed', index }
    const stranding = strandingOf(context, id)
    return stranding ? refusalFor(id, stranding) : { id, status: 'unknown' }
  }
}
