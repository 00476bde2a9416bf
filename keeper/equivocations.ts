// Equivocation proofs from the moment when they are found until the registry holds them.
import {
  checkEquivocation,
  decodeEquivocation,
  type Equivocation,
  encodeEquivocation,
} from '../protocol/agreement/equivocation.js'
import { proveFork } from '../protocol/agreement/fork.js'
import { openCheckpoint, type SignedCheckpoint } from '../protocol/agreement/seal.js'
import { unlessRefused } from '../protocol/attempt.js'
import { equalBytes, type Hex, toBase64 } from '../protocol/encoding/bytes.js'
import { LATEST } from '../protocol/registry/history.js'
import { formatNote } from '../protocol/tlog/note.js'
import { rangeRoot } from '../protocol/tlog/tile-tree.js'
import { verifiedLinesOf } from './agreement/cosignatures.js'
import type { Context } from './context.js'
import { PEER_LIMITS } from './limits.js'
import { ownMotion } from './pool/held.js'
import type { Pool } from './pool/pool.js'
import { KEYS, rangeOf } from './store/keys.js'
import type { Voice } from './voice.js'

interface Unsealed {
  readonly bytes: Uint8Array
  readonly signer: string
  readonly kind: Equivocation['kind']
}

export class Equivocations {
  /** By their keys in the store. A proof against several signers stands under each. */
  private readonly unsealed = new Map<string, Unsealed>()
  /** The motion in which this keeper last moved a proof. */
  private readonly moved = new WeakMap<Uint8Array, Hex>()

  constructor(
    private readonly context: Context,
    private readonly pool: Pool,
    private readonly voice: Voice,
  ) {}

  get hasUnsealed(): boolean {
    return this.unsealed.size > 0
  }

  async load(): Promise<void> {
    const { journal } = this.context
    for await (const [key, bytes] of journal.scan(...rangeOf('proof'))) {
      journal.put(key, null)
      unlessRefused(() => this.keep(decodeEquivocation(bytes), bytes))
    }
  }

  all(): Uint8Array[] {
    const sealed = [...this.context.ledger.registry.equivocations.allAt(LATEST).values()].map(
      ({ value }) => value.proof,
    )
    return [...[...new Set(sealed)].map(encodeEquivocation), ...this.unsealedProofs()]
  }

  /** Two signatures that look like a conflict. They are none if, say, a key was rotated between them. */
  report(proof: Equivocation): void {
    const bytes = encodeEquivocation(proof)
    if (unlessRefused(() => this.keep(proof, bytes))) this.context.wire.gossip('proof', bytes)
  }

  reportRoots(first: SignedCheckpoint, second: SignedCheckpoint): void {
    this.report({ kind: 'roots', first: formatNote(first), second: formatNote(second) })
  }

  receive(bytes: Uint8Array): void {
    if (!this.unsealedProofs().some((each) => equalBytes(each, bytes))) this.keep(decodeEquivocation(bytes), bytes)
  }

  /** Holds a cosignature or a seal, of a size that the log has reached, against the log. */
  async compare(note: SignedCheckpoint): Promise<void> {
    const { ledger, journal, network } = this.context
    if (ledger.rows.seal(note.size)?.startsWith(note.text)) return
    // Lines that do not verify would only pad the proof past its limit.
    const lines = verifiedLinesOf(note, ledger.registry, this.context.verifier.one)
    if (lines.length === 0) return
    await journal.flush()
    // The first seal that reaches so far has the keepers of that time under it.
    for await (const [, seal] of journal.scan(KEYS.seal(note.size), rangeOf('seal')[1])) {
      const own = openCheckpoint(new TextDecoder().decode(seal), network)
      const proof = await proveFork({ ...note, lines }, own, (range) => rangeRoot(ledger.rows.readTile, range))
      if (proof) this.report(proof)
      return
    }
  }

  /** Only a proposer moves proofs, so that the registry gets one motion for each and not one from every keeper. */
  move(): void {
    const identity = this.voice.identity()
    for (const bytes of this.unsealedProofs()) {
      const earlier = this.moved.get(bytes)
      if (!identity || (earlier && this.pool.get(earlier))) continue
      const motion = ownMotion(this.context, [{ type: 'equivocation', proof: toBase64(bytes) }], identity)
      this.moved.set(bytes, motion.message.id)
      this.pool.take([motion])
    }
  }

  resend(): void {
    for (const bytes of this.unsealedProofs()) this.context.wire.gossip('proof', bytes)
  }

  dropSealed(): void {
    for (const [key, { signer, kind }] of this.unsealed) {
      if (!this.context.ledger.registry.hasEquivocated(signer, kind)) continue
      this.unsealed.delete(key)
      this.context.journal.put(key, null)
    }
  }

  private unsealedProofs(): Uint8Array[] {
    return [...new Set([...this.unsealed.values()].map(({ bytes }) => bytes))]
  }

  /** Returns whether the proof names anyone new. */
  private keep(proof: Equivocation, bytes: Uint8Array): boolean {
    const { ledger, journal, counters, logger } = this.context
    if (bytes.length > PEER_LIMITS.proofBytes) return false
    const { kind } = proof
    const signers = checkEquivocation(proof, ledger.registry).filter((signer) => !this.isProven(signer, kind))
    for (const signer of signers) {
      this.unsealed.set(KEYS.proof(signer, kind), { bytes, signer, kind })
      journal.put(KEYS.proof(signer, kind), bytes)
      counters.equivocations++
      logger.error({ signer, kind }, 'holds a proof of equivocation')
    }
    return signers.length > 0
  }

  isProven(signer: string, kind: Equivocation['kind']): boolean {
    return this.unsealed.has(KEYS.proof(signer, kind)) || this.context.ledger.registry.hasEquivocated(signer, kind)
  }
}
