// Verified messages that wait for a seal, in the order of their arrival. A message enters only after all that it
// cites, so this order is always a valid order for an epoch.

import { unlessRefused } from '../../protocol/attempt.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { decodeMessage, type Message } from '../../protocol/record/message.js'
import { decodeBatch, encodeBatch, splitBatches } from '../../protocol/record/submission.js'
import type { Context } from '../context.js'
import { decodeNumber, encodeNumber, KEYS, numberIn, rangeOf } from '../store/keys.js'
import { type Held, openSubmission, verifyAll } from './held.js'
import { Quota } from './quota.js'

/** One record in the store. */
interface Batch {
  readonly arrival: number
  members: Held[]
}

export interface PoolEvents {
  /** Two messages at one place of a stream. */
  onRivals(first: Uint8Array, second: Uint8Array): void
  onArrival(batch: readonly Held[], arrival: number): void
}

export class Pool {
  readonly quota: Quota
  readonly motions = new Set<Held>()
  /** The number of the last batch. */
  arrival = 0
  private readonly byId = new Map<Hex, Held>()
  private readonly streams = new Map<string, Map<number, Held>>()
  private readonly batches = new Map<Held, Batch>()
  private fresh: Held[] = []

  constructor(
    private readonly context: Context,
    private readonly events: PoolEvents,
  ) {
    this.quota = new Quota(context.limits)
  }

  get size(): number {
    return this.byId.size
  }

  readonly get = (id: Hex): Held | undefined => this.byId.get(id)

  all(): IterableIterator<Held> {
    return this.byId.values()
  }

  arrivalOf(held: Held): number {
    return this.batches.get(held)?.arrival ?? this.arrival
  }

  /** A motion counts only once it is sealed. It may wait for its allowance for ever, and so would all that cited it. */
  isCitable(id: Hex): boolean {
    const held = this.byId.get(id)
    return held ? held.message.kind !== 'registry' : this.context.ledger.index.ofId(id) !== undefined
  }

  /** Takes a verified message that is neither here nor sealed. `commit` must follow without a pause. */
  hold(held: Held): void {
    const { message } = held
    const rival = message.kind === 'registry' ? undefined : this.rivalOf(message)
    this.insert(held)
    this.fresh.push(held)
    if (rival) this.events.onRivals(rival, held.body)
  }

  /** Puts all that was just taken into the journal. */
  commit(): void {
    const { journal, clock } = this.context
    const { fresh } = this
    this.fresh = []
    for (const members of splitBatches(fresh)) {
      // Numbers follow the clock, so that a restored store does not use again those that inbox cursors have passed.
      this.arrival = Math.max(this.arrival + 1, clock.now() * 1_000)
      const batch = { arrival: this.arrival, members }
      for (const held of members) this.batches.set(held, batch)
      journal.put(KEYS.pool(batch.arrival), encodeBatch(members))
      journal.put(KEYS.arrival, encodeNumber(batch.arrival))
      this.events.onArrival(members, batch.arrival)
    }
  }

  /** Takes, past any quota, those that are not here yet. */
  take(all: readonly Held[]): void {
    for (const held of all) if (!this.byId.has(held.message.id)) this.hold(held)
    this.commit()
  }

  remove(all: readonly Held[]): void {
    const touched = new Set<Batch>()
    for (const { message } of all) {
      const held = this.byId.get(message.id)
      if (!held) continue
      touched.add(this.batches.get(held) as Batch)
      this.batches.delete(held)
      this.byId.delete(message.id)
      if (message.kind === 'registry') this.motions.delete(held)
      else this.leaveStream(held)
      this.quota.charge(held, -1)
    }
    for (const batch of touched) {
      batch.members = batch.members.filter((held) => this.batches.has(held))
      this.store(batch)
    }
  }

  /** Checks everything again: one damaged message would sink each proposal of this keeper. */
  async load(): Promise<void> {
    const { journal, ledger, logger } = this.context
    this.arrival = decodeNumber(journal.get(KEYS.arrival)) ?? 0
    for await (const [key, bytes] of journal.scan(...rangeOf('pool'))) {
      const submissions = unlessRefused(() => decodeBatch(bytes)) ?? []
      const opened = submissions.flatMap(
        ({ body, payload }) => unlessRefused(() => openSubmission(this.context, decodeMessage(body), payload)) ?? [],
      )
      const verified = await verifyAll(this.context, opened)
      const batch: Batch = { arrival: numberIn(key), members: [] }
      for (const [i, held] of opened.entries()) {
        const { id, cites } = held.message
        const isKnown = this.byId.has(id) || ledger.index.ofId(id) !== undefined
        if (!verified[i] || isKnown || !cites.every((cited) => this.isCitable(cited))) continue
        this.insert(held)
        this.batches.set(held, batch)
        batch.members.push(held)
      }
      if (batch.members.length === Math.max(1, submissions.length)) continue
      logger.error({ key }, 'dropped unsealed messages that were damaged on the disk; peers and clients hold copies')
      this.store(batch)
    }
  }

  private insert(held: Held): void {
    this.byId.set(held.message.id, held)
    if (held.message.kind === 'registry') this.motions.add(held)
    else this.joinStream(held)
    this.quota.charge(held, 1)
  }

  private joinStream(held: Held): void {
    const { author, seq } = held.message
    const stream = this.streams.get(author)
    if (stream) stream.set(seq, held)
    else this.streams.set(author, new Map([[seq, held]]))
  }

  private leaveStream(held: Held): void {
    const { author, seq } = held.message
    const stream = this.streams.get(author)
    if (stream?.get(seq) === held) stream.delete(seq)
    if (stream?.size === 0) this.streams.delete(author)
  }

  private store({ arrival, members }: Batch): void {
    this.context.journal.put(KEYS.pool(arrival), members.length > 0 ? encodeBatch(members) : null)
  }

  private rivalOf(message: Message): Uint8Array | undefined {
    const { ledger } = this.context
    const pooled = this.streams.get(message.author)?.get(message.seq)
    if (pooled) return pooled.body
    const index = ledger.index.ofPlace(message)
    return index === undefined ? undefined : ledger.rows.row(index).body
  }
}
