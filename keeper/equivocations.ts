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
import { stakeholderOf } from '../protocol/record/names.js'
import { LATEST } from '../protocol/registry/history.js'
import { MEMBER_PROOF_FLOOR_BYTES } from '../protocol/registry/limits.js'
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

  get hasMovable(): boolean {
    return this.unsealed.size > 0 && !this.movable().next().done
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
    for (const bytes of this.movable()) {
      const earlier = this.moved.get(bytes)
      if (!identity || (earlier && this.pool.get(earlier))) continue
      const motion = ownMotion(this.context, [{ type: 'equivocation', proof: toBase64(bytes) }], identity)
      this.moved.set(bytes, motion.message.id)
      this.pool.take([motion])
    }
  }

  resend(): void {
    for (const bytes of this.movable()) this.context.wire.gossip('proof', bytes)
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

  /** Lazy, since each proof that is moved leaves less of the allowance for the next. */
  private *movable(): Generator<Uint8Array> {
    const all = [...this.unsealed.values()]
    yield* new Set(all.filter(({ kind }) => kind !== 'messages').map(({ bytes }) => bytes))
    for (const { bytes } of all.filter(({ kind }) => kind === 'messages')) {
      if (this.allowanceLeft() <= MEMBER_PROOF_FLOOR_BYTES) return
      yield bytes
    }
  }

  /** Once this keeper's unsealed motions are sealed. */
  private allowanceLeft(): number {
    const { ledger, name } = this.context
    const own = [...this.pool.motions].filter(({ message }) => message.author === name)
    return own.reduce((left, { body }) => left - body.length, ledger.registry.allowance.left(name, ledger.tip.time))
  }

  private hasRoomFor(member: string, size: number): boolean {
    const fleet = [...this.unsealed.values()].filter(
      ({ kind, signer }) => kind === 'messages' && stakeholderOf(signer) === stakeholderOf(member),
    )
    return fleet.reduce((sum, { bytes }) => sum + bytes.length, size) <= PEER_LIMITS.fleetProofBytes
  }

  /** Returns whether the proof names anyone new. */
  private keep(proof: Equivocation, bytes: Uint8Array): boolean {
    const { ledger, journal, counters, logger } = this.context
    if (bytes.length > PEER_LIMITS.proofBytes) return false
    const { kind } = proof
    const signers = checkEquivocation(proof, ledger.registry).filter(
      (signer) => !this.isProven(signer, kind) && (kind !== 'messages' || this.hasRoomFor(signer, bytes.length)),
    )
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
