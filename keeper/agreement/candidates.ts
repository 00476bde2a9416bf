// The values of one epoch that this keeper holds whole. An outline is not signed, and needs no trust: it counts only
// if the epoch that is built from it hashes to the value that the proposer did sign.
import type { Hex } from '../../protocol/encoding/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { BATCH_LIMITS } from '../../protocol/record/submission.js'
import type { Context } from '../context.js'
import { EPOCH_LIMITS, PEER_LIMITS } from '../limits.js'
import type { Admission } from '../pool/admission.js'
import { bytesOf, type Held, vet } from '../pool/held.js'
import type { Pool } from '../pool/pool.js'
import { buildCandidate, type Candidate, checkChoice, decodeOutline, proposeCandidate } from './candidate.js'

/** For this many sync periods a value that is being put together is not asked for again. */
const PATIENCE = 5

export class Candidates {
  private readonly byValue = new Map<Hex, Candidate>()
  private readonly underWay = new Set<{ readonly value: Hex; readonly from: Hex; readonly since: number }>()
  /** By value and peer. Counted from the first try, or false outlines could keep the true one from being asked for. */
  private readonly firstTried = new Map<string, number>()
  private readonly vouched = new Set<Hex>()
  private readonly epoch: number

  constructor(
    private readonly context: Context,
    private readonly pool: Pool,
    private readonly admission: Admission,
  ) {
    this.epoch = context.ledger.next
  }

  get(value: Hex): Candidate | undefined {
    return this.byValue.get(value)
  }

  all(): Candidate[] {
    return [...this.byValue.values()]
  }

  isComing(value: Hex): boolean {
    const { clock, limits } = this.context
    const isRecent = (since: number): boolean => Math.abs(clock.now() - since) < PATIENCE * limits.syncMs
    return [...this.underWay].some((each) => each.value === value && isRecent(each.since))
  }

  /** Notes that an honest keeper has held the value. */
  vouch(value: Hex): void {
    this.vouched.add(value)
  }

  propose(): Candidate {
    const candidate = proposeCandidate(this.context, this.pool)
    this.byValue.set(candidate.epoch.tip.id, candidate)
    return candidate
  }

  /**
   * Takes a gossiped outline. Fetches what the pool lacks, and refuses an outline that does not give `value`.
   * @param holders whom to ask first
   */
  async assemble(value: Hex, outline: Uint8Array, from: Hex, holders: readonly Hex[]): Promise<void> {
    if ([...this.underWay].filter((each) => each.from === from).length >= PEER_LIMITS.assemblies) return
    const connected = this.context.wire.connected()
    const peers = new Set([...holders.filter((each) => connected.includes(each)), ...connected])
    await this.track(value, outline, from, peers)
  }

  /**
   * Takes an outline that a peer was asked for. It depends on that peer alone: a faulty keeper can give out messages
   * one by one, and can fill an honest one's share of gossiped outlines by having it relay false ones.
   */
  obtain(value: Hex, outline: Uint8Array, peer: Hex): Promise<void> {
    return this.track(value, outline, peer, [peer])
  }

  /** Builds a value that this keeper held before a restart, from the pool alone. */
  recall(value: Hex, outline: Uint8Array): Promise<void> {
    this.vouch(value)
    return this.build(value, outline, [])
  }

  private async track(value: Hex, outline: Uint8Array, from: Hex, peers: Iterable<Hex>): Promise<void> {
    if (this.byValue.has(value)) return
    const since = this.firstTried.get(value + from) ?? this.context.clock.now()
    this.firstTried.set(value + from, since)
    const work = { value, from, since }
    this.underWay.add(work)
    try {
      await this.build(value, outline, peers)
    } finally {
      this.underWay.delete(work)
    }
  }

  private async build(value: Hex, outline: Uint8Array, peers: Iterable<Hex>): Promise<void> {
    const { context, pool } = this
    const { time, ids, motions } = decodeOutline(outline)
    const whole = await vet(
      context,
      motions.map((body) => ({ body, payload: null })),
      pool.get,
    )
    const got = new Map(whole.map((held) => [held.message.id, held]))
    const isWanted = (): boolean => context.ledger.next === this.epoch && !this.byValue.has(value)
    // Nothing leaves the pool before the epoch ends, so what is found once need not be looked for again.
    const found = new Array<Held | undefined>(ids.length).fill(undefined)
    const isLacking = (id: Hex, i: number): boolean => {
      found[i] ??= got.get(id) ?? pool.get(id)
      return !found[i]
    }
    const lacking = (): Hex[] => (isWanted() ? ids.filter(isLacking) : [])
    if (lacking().length > 0) await this.admission.drain()
    await this.fetch(lacking, got, peers)
    if (!isWanted() || lacking().length > 0) return

    const held = found as Held[]
    checkChoice(context, time, held, this.vouched.has(value))
    const candidate = buildCandidate(context, pool, time, held)
    if (candidate.epoch.tip.id !== value) throw new InputError('bad-epoch', 'the outline is not that of the proposal')
    // In the pool they reach the disk with the vote, so that a locked value outlives a crash of every keeper.
    pool.take(held)
    this.byValue.set(value, candidate)
  }

  private async fetch(lacking: () => Hex[], got: Map<Hex, Held>, peers: Iterable<Hex>): Promise<void> {
    const { wire, counters } = this.context
    let room: number = EPOCH_LIMITS.bytes
    let wanted = lacking()
    for (const peer of peers) {
      while (wanted.length > 0 && room >= 0) {
        const asked = new Set(wanted.slice(0, BATCH_LIMITS.submissions))
        const page = await wire.attempt(peer, async () => {
          const batch = await wire.askMessages(peer, [...asked])
          await this.admission.drain()
          return vet(this.context, batch, this.pool.get)
        })
        const useful = page?.filter(({ message }) => asked.delete(message.id)) ?? []
        for (const held of useful) {
          got.set(held.message.id, held)
          room -= bytesOf(held)
        }
        counters.messagesFetched += useful.length
        wanted = lacking()
        if (useful.length === 0) break
      }
    }
  }
}
