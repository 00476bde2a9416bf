// Equivocation proofs from the moment when they are found until the registry holds them.
import {
  checkEquivocation,
  decodeEquivocation,
  type Equivocation,
  encodeEquivocation,
} from '../protocol/agreement/equivocation.js'
import { cosignerKeyOf, openCheckpoint, type SignedCheckpoint } from '../protocol/agreement/seal.js'
import { equalBytes, type Hex, toBase64 } from '../protocol/encoding/bytes.js'
import { LATEST } from '../protocol/registry/history.js'
import { formatNote, isLineOf, type NoteLine, verifyNoteLine } from '../protocol/tlog/note.js'
import { proveConsistency, type ReadTile, rangeRoot } from '../protocol/tlog/tile-tree.js'
import type { Context } from './context.js'
import { PEER_LIMITS } from './limits.js'
import { ownMotion } from './pool/held.js'
import type { Pool } from './pool/pool.js'
import { unlessRefused } from './refusal.js'
import { KEYS, rangeOf } from './store/keys.js'
import type { Voice } from './voice.js'

interface Unsealed {
  readonly bytes: Uint8Array
  readonly signer: string
  readonly kind: Equivocation['kind']
}

/**
 * The proof that two checkpoints conflict, or nothing if the larger begins with the smaller.
 * @param read the tiles of the larger
 */
export async function proveFork(
  smaller: SignedCheckpoint,
  larger: SignedCheckpoint,
  read: ReadTile,
): Promise<Equivocation | undefined> {
  const notes = { first: formatNote(smaller), second: formatNote(larger) }
  if (smaller.size === larger.size)
    return equalBytes(smaller.root, larger.root) ? undefined : { kind: 'roots', ...notes }
  const prefixRoot = await rangeRoot(read, { start: 0, end: smaller.size })
  if (equalBytes(prefixRoot, smaller.root)) return undefined
  return { kind: 'trees', ...notes, prefixRoot, proof: await proveConsistency(read, smaller.size, larger.size) }
}

export class Evidence {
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
    if (note.size === 0 || ledger.rows.seal(note.size)?.startsWith(note.text)) return
    const lines = this.verifiedLines(note)
    if (lines.length === 0) return
    await journal.flush()
    // The first seal that reaches so far has the keepers of that time under it.
    for await (const [, seal] of journal.scan(KEYS.seal(note.size), rangeOf('seal')[1])) {
      const own = openCheckpoint(new TextDecoder().decode(seal), network)
      const proof = await proveFork({ ...note, lines }, own, ledger.rows.readTile)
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

  /** Lines that do not verify would only pad the proof past its limit. */
  private verifiedLines({ text, lines }: SignedCheckpoint): NoteLine[] {
    const { network, ledger, verifier } = this.context
    const { keepers } = ledger.registry
    return keepers
      .names()
      .flatMap((name) => [...new Set(keepers.ever(name).map(({ value }) => value.key))].map((key) => ({ name, key })))
      .flatMap((keeper) => {
        const key = cosignerKeyOf(network, keeper)
        const line = lines.find((each) => isLineOf(each, key))
        return line && verifyNoteLine(text, line, key, verifier.one) ? [line] : []
      })
  }
}
