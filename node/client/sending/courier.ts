// Carries the outbox to the keepers, and keeps at it until each message is sealed or refused for good.
// One batch is in the air at a time, which keeps the stream in order; several may wait for their seal.
import { checkPromise } from '../../../protocol/agreement/promise.js'
import { fromBase64, type Hex } from '../../../protocol/encoding/bytes.js'
import { InputError, IntegrityError, UnreachableError } from '../../../protocol/errors.js'
import { BATCH_LIMITS, splitBatches } from '../../../protocol/record/submission.js'
import { BusyError, quoted } from '../http.js'
import type { KeeperLink, SubmitAnswer } from '../keeper-link.js'
import type { Keepers } from '../keepers.js'
import { CLIENT_LIMITS } from '../limits.js'
import type { Outbox } from '../outbox/outbox.js'
import type { Parcel } from '../outbox/parcel.js'
import { Signal } from '../signal.js'
import { confirmSeals } from './seals.js'

const BATCH_MESSAGES = 500
const LOOKUP_WAIT_MS = 1_000
const LOOKUP_GAP_MS = 20
/** A keeper has this long to answer, and then to keep its promise: twice as long after each failure, up to a point. */
const PATIENCE = { leastMs: 3_000, epochs: 12, doublings: 4 } as const

/** Refusals that say nothing against the message. */
const NO_ROOM = new Set(['quota', 'overloaded', 'unavailable'])

type Refused = Extract<SubmitAnswer['results'][number], { status: 'refused' }>

export class Courier {
  /** Raised whenever a message is added, accepted, sealed or refused. */
  readonly changed: Signal
  /** Accepted by the keeper whose turn it is, and not yet sealed. */
  private readonly promised = new Set<Parcel>()
  /** Refused by some keeper, and not yet by enough. */
  private readonly disputed = new Set<Parcel>()
  private turn = 0
  /** Since a message was last sealed. */
  private failovers = 0

  constructor(
    private readonly outbox: Outbox,
    private readonly keepers: Keepers,
  ) {
    this.changed = new Signal(keepers.closing)
  }

  async run(): Promise<void> {
    await Promise.all([this.deliver(), this.appeal(), this.watch()])
  }

  private get link(): KeeperLink {
    return this.linkAt(this.turn)
  }

  private get patienceMs(): number {
    const { leastMs, epochs, doublings } = PATIENCE
    const rounds = Math.floor(this.failovers / this.keepers.links.length)
    return Math.max(leastMs, epochs * this.keepers.registry.network.epochMs) * 2 ** Math.min(rounds, doublings)
  }

  private async deliver(): Promise<void> {
    let failures = 0
    for await (const parcels of this.batchesOf(() => this.due())) {
      const { link, turn } = this
      // Until a stream's first message is known to an honest keeper, a new outbox could not learn that it exists.
      const isOpening = parcels[0]?.signed.message.seq === 1
      const others = isOpening ? this.keepers.links.filter(({ name }) => name !== link.name) : []
      for (const other of others) other.submit([(parcels[0] as Parcel).signed]).catch(() => undefined)
      if (await this.offer(parcels, link)) failures = 0
      else {
        // A busy keeper still stands by what it has promised.
        if (!this.keepers.isResting(link)) this.failOver(turn)
        else if (this.turn === turn) this.turn++
        if (++failures >= this.keepers.links.length) await this.keepers.backOff(failures / this.keepers.links.length)
      }
    }
  }

  /** A backlog stays here until there is room: past its quota, a keeper would take some messages and refuse others. */
  private due(): Parcel[] {
    const due: Parcel[] = []
    let messages = 0
    let bytes = 0
    for (const parcel of this.outbox.parcels.values()) {
      if (this.disputed.has(parcel)) continue
      bytes += parcel.bytes
      if (++messages > CLIENT_LIMITS.underWayMessages || bytes > CLIENT_LIMITS.underWayBytes) break
      if (!this.promised.has(parcel) && due.push(parcel) === BATCH_MESSAGES) break
    }
    return due
  }

  /** One keeper's refusal settles nothing. Refused messages go round the keepers apart, and hold up no others. */
  private async appeal(): Promise<void> {
    let round = 0
    for await (const parcels of this.batchesOf(() => oldest(this.disputed, BATCH_MESSAGES))) {
      await this.offer(parcels, this.linkAt(this.turn + ++round))
      if (parcels.some((parcel) => !this.disputed.has(parcel))) round = 0
      else await this.keepers.backOff(round / 2)
      // A whole batch that every keeper puts off makes way for those behind it.
      const hasGoneRound = round > 0 && round % this.keepers.links.length === 0
      if (hasGoneRound) for (const parcel of parcels) if (this.disputed.delete(parcel)) this.disputed.add(parcel)
    }
  }

  private async watch(): Promise<void> {
    for await (const parcels of this.batchesOf(() => oldest(this.promised, BATCH_LIMITS.submissions))) {
      const { link, turn } = this
      const ids = parcels.map(({ id }) => id)
      const sealed = await confirmSeals(ids, link, this.keepers, LOOKUP_WAIT_MS)
      for (const parcel of parcels) {
        const index = sealed?.get(parcel.id)
        if (index === undefined) continue
        this.moveTo(undefined, parcel)
        this.outbox.seal(parcel, index)
      }
      if (sealed?.size) this.failovers = 0
      const due = performance.now() - this.patienceMs
      const late = parcels.find((parcel) => parcel.promisedAt < due && this.promised.has(parcel))
      // A keeper that is working through a backlog is keeping its word, unless it passes this message over.
      const isBroken = late !== undefined && (late === parcels[0] || !sealed?.size)
      if (isBroken)
        this.keepers.report(new UnreachableError('not-sealed', `${link.name} has not sealed ${late.id} in time`))
      if (isBroken || !sealed) this.failOver(turn)
      this.changed.raise()
      if (sealed?.size !== parcels.length) await this.keepers.pause(LOOKUP_GAP_MS)
    }
  }

  /** What `next` gives, each time that it gives some messages and they are on the disk. */
  private async *batchesOf(next: () => Parcel[]): AsyncGenerator<Parcel[]> {
    while (!this.keepers.closing.aborted) {
      const parcels = next()
      if (parcels.length === 0) await this.changed.wait()
      else yield await this.outbox.store.synced().then(() => parcels)
    }
  }

  /** Whether the keeper gave a sound answer. */
  private async offer(parcels: readonly Parcel[], link: KeeperLink): Promise<boolean> {
    if (this.keepers.isResting(link)) return false
    const [batch = []] = splitBatches(parcels.map(({ signed }) => signed))
    try {
      const { results, promise } = await link.submit(batch, this.patienceMs)
      const promised = await this.promisedIn(promise, link)
      for (const [i, parcel] of parcels.slice(0, batch.length).entries()) {
        const result = results[i]
        if (!this.outbox.parcels.has(parcel.id)) continue
        // This one and those after it stay due, in their order.
        if (result?.status === 'refused' && NO_ROOM.has(result.code))
          throw new BusyError(`${link.name} has no room: ${quoted(result.message)}`)
        if (result?.status === 'refused') this.noteRefusal(parcel, result, link)
        // A keeper's word that the message is sealed is followed up as a promise is.
        else if (promised.has(parcel.id) || result?.status === 'sealed') this.moveTo(this.promised, parcel)
        else throw new IntegrityError('no-promise', `${link.name} took ${parcel.id} without a signed promise`)
        if (promised.has(parcel.id)) parcel.accept()
      }
      return true
    } catch (error) {
      this.keepers.report(error, link)
      return false
    } finally {
      this.changed.raise()
    }
  }

  private async promisedIn(promise: string | null, link: KeeperLink): Promise<Set<Hex>> {
    if (promise === null) return new Set()
    const check = (): Set<Hex> => {
      const card = this.keepers.cards.find(({ name }) => name === link.name)
      if (!card) throw new IntegrityError('bad-signature', `${link.name} is not a keeper of this network`)
      return new Set(checkPromise(fromBase64(promise, 'the promise'), this.outbox.author.network, card).ids)
    }
    try {
      return check()
    } catch {
      // The keeper may have a new key.
      await this.keepers.sync(link)
      return check()
    }
  }

  private noteRefusal(parcel: Parcel, { code, message, retry }: Refused, link: KeeperLink): void {
    const { outbox, keepers } = this
    const isFirst = !parcel.refusals
    this.moveTo(this.disputed, parcel)
    parcel.refusals = (parcel.refusals ?? new Map<string, boolean>()).set(link.name, !retry)
    const forGood = [...parcel.refusals.values()].filter(Boolean).length
    const lost = parcel.signed.message.cites.find((id) => outbox.refusals.get(id))
    if (lost || forGood >= Math.min(keepers.enough, keepers.links.length)) {
      const reason = lost ? `it cites ${lost}, which was refused` : quoted(message)
      const error = new InputError(code.slice(0, 64), `the keepers refuse ${parcel.id}: ${reason}`)
      this.moveTo(undefined, parcel)
      outbox.refuse(parcel, error)
      keepers.report(error)
    } else if (isFirst) {
      keepers.report(new UnreachableError('put-off', `${link.name} does not take a message yet: ${quoted(message)}`))
    }
  }

  /** All that is unsealed goes to the next keeper, in order, since the last one may have passed none of it on. */
  private failOver(fromTurn: number): void {
    if (this.turn !== fromTurn) return
    this.turn++
    this.failovers++
    this.promised.clear()
    this.changed.raise()
  }

  private moveTo(set: Set<Parcel> | undefined, parcel: Parcel): void {
    for (const other of [this.promised, this.disputed]) if (other !== set) other.delete(parcel)
    set?.add(parcel)
    if (set === this.promised) parcel.promisedAt = performance.now()
  }

  private linkAt(turn: number): KeeperLink {
    const { links } = this.keepers
    return links[turn % links.length] as KeeperLink
  }
}

function oldest(parcels: ReadonlySet<Parcel>, most: number): Parcel[] {
  const taken: Parcel[] = []
  for (const parcel of parcels) if (taken.push(parcel) === most) break
  return taken
}
