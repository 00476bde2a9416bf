// Gossip may lose anything. So a keeper that makes no progress asks its peers in turn for all that they know of the
// open epoch, or for the epochs that it has missed. This is the reliable gossip that Tendermint assumes.
import { decodeBallot } from '../../protocol/agreement/ballot.js'
import { openCheckpoint } from '../../protocol/agreement/seal.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { splitBatches } from '../../protocol/record/submission.js'
import type { Context } from '../context.js'
import type { Equivocations } from '../equivocations.js'
import type { Admission } from '../pool/admission.js'
import type { Pool } from '../pool/pool.js'
import type { Sealer } from '../sealer.js'
import type { Voice } from '../voice.js'
import { CatchUp } from './catch-up.js'
import type { PeerStatus } from './frames.js'
import type { Links } from './links.js'
import { Mender } from './mender.js'

/** A keeper that lacks nothing that it knows of asks once in so many sync periods. */
const IDLE_PERIODS = 5

/** Keepers that are merely slow hold these already, and each copy that they must read makes them slower. */
const RESENT_MESSAGES = 200

export interface SyncParts {
  readonly pool: Pool
  readonly admission: Admission
  readonly sealer: Sealer
  readonly voice: Voice
  readonly equivocations: Equivocations
  readonly links: Links
}

export class Sync {
  readonly catchUp: CatchUp
  private readonly mender: Mender
  private readonly asking = new Set<Hex>()
  private periods = 0
  private turn = 0
  /** The epoch that was under way at the last period. */
  private busyWith: number | undefined
  private resendUpTo = 0

  constructor(
    private readonly context: Context,
    private readonly parts: SyncParts,
  ) {
    this.catchUp = new CatchUp(context, parts.pool, parts.sealer)
    this.mender = new Mender(context)
  }

  start(): void {
    const { lifetime, limits } = this.context
    lifetime.every(limits.syncMs, () => this.tick())
    lifetime.every(limits.resendMs, () => this.resend())
    lifetime.every(limits.isolationMs, () => this.parts.links.tryOtherKeyIfIsolated())
    this.tick()
  }

  private tick(): void {
    const { ledger, wire, lifetime } = this.context
    const { sealer, voice, pool, admission } = this.parts
    // One that has gossip still to check is slow for that reason, and asking would slow it more.
    const isStuck = (this.busyWith === ledger.next || sealer.hasSeenLaterEpoch) && !admission.hasBacklog
    const isIdleTurn = ++this.periods % IDLE_PERIODS === 0
    this.busyWith = sealer.open.agreement.hasStarted ? ledger.next : undefined
    if (!this.catchUp.isFarBehind) voice.sendProbe(pool)
    if (voice.isCaughtUp && !isStuck && !isIdleTurn) return
    const connected = wire.connected()
    const turn = this.turn++ % connected.length
    const free = [...connected.slice(turn), ...connected.slice(0, turn)].filter((peer) => !this.asking.has(peer))
    for (const peer of voice.isCaughtUp ? free.slice(0, 1) : free) lifetime.run(() => this.ask(peer, isIdleTurn))
  }

  private async ask(peer: Hex, mayMend: boolean): Promise<void> {
    this.asking.add(peer)
    await this.context.wire.attempt(peer, async () => {
      let status = await this.learnFrom(peer)
      while (status.epoch >= this.context.ledger.next && (await this.catchUp.from(peer, status.epoch))) {
        status = await this.learnFrom(peer)
      }
      await this.fetchValues(peer)
      if (mayMend && status.epoch < this.context.ledger.next) await this.mender.mendFrom(peer)
    })
    this.asking.delete(peer)
  }

  private async learnFrom(peer: Hex): Promise<PeerStatus> {
    const { ledger, wire, network, name: self } = this.context
    const { sealer, voice, links } = this.parts
    const asked = ledger.tip.epoch
    const status = await wire.askStatus(peer, asked)
    links.noteAnswer()
    if (status.seal !== null) await sealer.receiveSeal(openCheckpoint(status.seal, network))
    const ballots = status.ballots.map(decodeBallot).filter(({ epoch }) => epoch === ledger.next)
    // Its own come first: if it has forgotten one, it must know that before the others move it to vote.
    const own = ballots.filter(({ keeper }) => keeper === self)
    for (const ballot of [...own, ...ballots.filter(({ keeper }) => keeper !== self)])
      sealer.open.agreement.receive(ballot)
    const name = links.nameOf(peer)
    if (name && status.epoch <= asked) voice.hear(name)
    for (const note of status.cosignatures) await sealer.receiveCosignature(openCheckpoint(note, network))
    sealer.advance()
    return status
  }

  private async fetchValues(peer: Hex): Promise<void> {
    const { sealer } = this.parts
    const { open } = sealer
    for (const { value } of open.agreement.wanted().reverse()) {
      if (sealer.open !== open) return
      const outline = await this.context.wire.askOutline(peer, value as Hex)
      if (outline.length === 0 || sealer.open !== open) continue
      await open.candidates.obtain(value as Hex, outline, peer)
      sealer.advance()
    }
  }

  /** Without this, a message whose gossip was lost would wait for the one keeper that holds it to propose. */
  private resend(): void {
    const { pool, equivocations } = this.parts
    const waiting = [...pool.all()].filter((held) => pool.arrivalOf(held) <= this.resendUpTo)
    const [oldest = []] = splitBatches(waiting.slice(0, RESENT_MESSAGES))
    this.resendUpTo = pool.arrival
    this.context.wire.gossipMessages(oldest)
    equivocations.resend()
  }
}
