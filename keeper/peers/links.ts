// Whom a keeper links with, and under which of its keys. Around a change of keepers these differ from peer to peer
// for a while, and each rule here keeps one of them from being cut off for good.

import { unlessRefused } from '../../protocol/attempt.js'
import type { Signer } from '../../protocol/crypto/signature.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import type { Card } from '../../protocol/registry/founding.js'
import { motionIn } from '../../protocol/registry/motion.js'
import type { Context } from '../context.js'
import type { Held } from '../pool/held.js'
import type { Pool } from '../pool/pool.js'

export class Links {
  peers: Card[] = []
  signer: Signer
  private hasHeard = false
  private readonly entrants = new WeakMap<Held, Card[]>()

  constructor(
    private readonly context: Context,
    private readonly pool: Pool,
    private readonly signers: readonly Signer[],
    private readonly onChange: () => void,
  ) {
    this.signer = this.registered() ?? (signers[0] as Signer)
  }

  nameOf(key: Hex): string | undefined {
    return this.peers.find((card) => card.key === key)?.name
  }

  update(): void {
    const { registry, tip, next } = this.context.ledger
    const cards = [
      ...registry.keepersAt(next),
      // Those who leave stay for one epoch, in which they learn of it.
      ...registry.keepersAt(tip.epoch),
      // A peer that is first to see a rotation sealed comes back under its new key, and may hold the only seal.
      ...[...this.pool.motions].flatMap((motion) => this.entrantsOf(motion)),
    ]
    const peers = cards.filter(
      ({ name, key }, i) => name !== this.context.name && cards.findIndex((card) => card.key === key) === i,
    )
    const signer = this.isRetired(this.signer) ? (this.registered() ?? this.signer) : this.signer
    if (signer === this.signer && JSON.stringify(peers) === JSON.stringify(this.peers)) return
    this.peers = peers
    this.signer = signer
    this.onChange()
  }

  noteAnswer(): void {
    this.hasHeard = true
  }

  /** A keeper that missed its own rotation is refused by all under the old key, and cannot learn why. */
  tryOtherKeyIfIsolated(): void {
    const usable = this.signers.filter((signer) => !this.isRetired(signer))
    const other = usable[(usable.indexOf(this.signer) + 1) % usable.length]
    if (!this.hasHeard && this.peers.length > 0 && other && other !== this.signer) {
      this.signer = other
      this.onChange()
    }
    this.hasHeard = false
  }

  private registered(): Signer | undefined {
    const { ledger, name } = this.context
    const key = ledger.registry.keepers.at(name, ledger.next)?.value.key
    return this.signers.find(({ publicKey }) => publicKey === key)
  }

  private isRetired(signer: Signer): boolean {
    const { ledger, name } = this.context
    const wasKey = ledger.registry.keepers.ever(name).some(({ value }) => value.key === signer.publicKey)
    return wasKey && this.registered() !== signer
  }

  /** The keys that an unsealed motion brings in, if a quorum stands behind it. */
  private entrantsOf(motion: Held): Card[] {
    const { ledger, clock } = this.context
    const { registry, next, tip } = ledger
    const find = (): Card[] => {
      const cards = motionIn(motion.message).changes.flatMap((change) => {
        if (change.type === 'add-keeper') return [change.card]
        if (change.type !== 'rotate-keeper') return []
        const card = registry.keepers.at(change.name, next)?.value
        return card ? [{ ...card, key: change.key }] : []
      })
      if (cards.length > 0)
        registry.checkMotion(motion.message, { index: tip.tree.size, epoch: next, sealedAt: clock.now() })
      return cards
    }
    const cards = this.entrants.get(motion) ?? unlessRefused(find) ?? []
    this.entrants.set(motion, cards)
    return cards
  }
}
