// Whether this keeper may sign. An honest keeper that has forgotten a vote and casts another has equivocated, and the
// proof would name it for good, so it keeps silent in every doubt.
import type { Identity, Signer } from '../protocol/crypto/signature.js'
import { type Hex, toHex } from '../protocol/encoding/bytes.js'
import { quorumOf } from '../protocol/registry/founding.js'
import type { Change } from '../protocol/registry/motion.js'
import type { Context } from './context.js'
import { type Held, ownMotion } from './pool/held.js'
import type { Pool } from './pool/pool.js'
import { KEYS, MARK } from './store/keys.js'

export class Voice {
  isRestored: boolean
  isForked: boolean
  /** Peers that have shown, since the start, that they are no further on than this keeper. */
  private readonly heard = new Set<string>()
  private hasHeardQuorum = false
  private probe: Hex | undefined

  constructor(
    private readonly context: Context,
    private readonly signers: readonly Signer[],
  ) {
    this.isRestored = context.journal.get(KEYS.restored) !== undefined
    this.isForked = context.journal.get(KEYS.forked) !== undefined
  }

  /** Who this keeper is in the open epoch, if the registry names one of its keys. */
  identity(): Identity | undefined {
    const { ledger, network, name } = this.context
    const key = ledger.registry.keepers.at(name, ledger.next)?.value.key
    const signer = this.signers.find(({ publicKey }) => publicKey === key)
    return signer && { network: network.id, name, signer }
  }

  voter(): Identity | undefined {
    return this.isRestored || this.isForked || !this.isCaughtUp ? undefined : this.identity()
  }

  /** After a start a keeper signs nothing until it is level with a quorum, which it needs to seal in any case. */
  get isCaughtUp(): boolean {
    if (!this.hasHeardQuorum) {
      const { ledger, name: self } = this.context
      const keepers = ledger.registry.keepersAt(ledger.next)
      const level = keepers.filter(({ name }) => name === self || this.heard.has(name))
      this.hasHeardQuorum = level.length >= quorumOf(keepers.length)
    }
    return this.hasHeardQuorum
  }

  hear(keeper: string): void {
    this.heard.add(keeper)
  }

  /** Peers hold a signature under this keeper's key that its store knows nothing of. */
  suspectRollback(what: string): void {
    // A successor under the same name, with a key of its own, has forgotten nothing.
    if (this.isRestored || !this.identity()) return
    this.isRestored = true
    this.mark(KEYS.restored)
    const causes = 'its store was rolled back, or another process has its key'
    this.context.logger.error({}, `peers hold ${what} that this keeper does not remember: ${causes}`)
  }

  fork(): void {
    if (this.isForked) return
    this.isForked = true
    this.mark(KEYS.forked)
    this.context.logger.error({}, 'the log does not extend what this keeper cosigned; it will sign no more')
  }

  /**
   * A restored keeper must tell a fresh epoch from an old one without trusting a clock or a peer. So it sends a
   * motion with a new nonce that changes nothing. The epoch that seals it was open after the restore, and the keeper
   * cannot have voted in any later one.
   */
  sendProbe(pool: Pool): void {
    const identity = this.isRestored && this.isCaughtUp && this.identity()
    if (!identity || (this.probe && pool.get(this.probe))) return
    const name = `restored-${toHex(this.context.random(4))}`
    const changes: Change[] = [
      { type: 'hold', name, from: 0, to: 0, reason: 'This keeper was restored, and waits for a fresh epoch.' },
      { type: 'release', name },
    ]
    const motion = ownMotion(this.context, changes, identity)
    this.probe = motion.message.id
    pool.take([motion])
    this.context.wire.gossipMessages([motion])
  }

  noteSealed(held: readonly Held[]): void {
    if (!this.isRestored || !held.some(({ message }) => message.id === this.probe)) return
    this.isRestored = false
    this.probe = undefined
    this.context.journal.put(KEYS.restored, null)
    this.context.logger.info({}, 'a fresh epoch is sealed; this keeper votes again')
  }

  private mark(key: string): void {
    const { journal, lifetime } = this.context
    journal.put(key, MARK)
    lifetime.run(() => journal.flush())
  }
}
