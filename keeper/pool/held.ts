import type { Identity } from '../../protocol/crypto/signature.js'
import { equalBytes, type Hex } from '../../protocol/encoding/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { LIMITS } from '../../protocol/limits.js'
import { decodeMessage, type Message, signatureCheckOf } from '../../protocol/record/message.js'
import { checkPayload, type Submission } from '../../protocol/record/submission.js'
import { type Change, draftMotion, enact } from '../../protocol/registry/motion.js'
import type { Context } from '../context.js'

/** A message with its payload, and the key under which its signature is checked. */
export interface Held extends Submission {
  /** Only a motion keeps its effect here; any other's is in the body. */
  readonly message: Message
  readonly key: Hex
}

export function bytesOf({ body, payload }: Submission): number {
  return body.length + (payload?.length ?? 0)
}

/** All checks of a message on its own, but for the signature. */
export function openSubmission(context: Context, message: Message, payload: Uint8Array | null): Held {
  checkPayload(message, payload)
  return heldOf(context, message, payload)
}

// A decoded effect can take sixty times its bytes, so one author within its quota could exhaust every keeper's heap.
function heldOf({ ledger }: Context, whole: Message, payload: Uint8Array | null): Held {
  const message = whole.effect && whole.kind !== 'registry' ? { ...whole, effect: null } : whole
  return { body: message.bytes, payload, message, key: ledger.registry.keyFor(message, ledger.next) }
}

export async function verifyAll({ verifier, counters }: Context, all: readonly Held[]): Promise<readonly boolean[]> {
  if (all.length === 0) return []
  counters.signaturesVerified += all.length
  return verifier.many(all.map(({ message, key }) => signatureCheckOf(message, key)))
}

/**
 * Checks messages that a peer gave for the next epoch, and refuses all if one is bad.
 * @param pooled gives the copy that is verified already, if any
 * @param isSealed whether a seal vouches for them; only then may a payload be absent, as an erased one is
 */
export async function vet(
  context: Context,
  submissions: readonly Submission[],
  pooled: (id: Hex) => Held | undefined,
  { isSealed = false } = {},
): Promise<Held[]> {
  const fresh: Held[] = []
  const all = submissions.map(({ body, payload }) => {
    const message = decodeMessage(body)
    const known = pooled(message.id)
    if (known && equalBytes(known.body, body)) return known
    const held =
      isSealed && payload === null
        ? heldOf(context, message, known?.payload ?? null)
        : openSubmission(context, message, payload)
    fresh.push(held)
    return held
  })
  const bad = fresh[(await verifyAll(context, fresh)).indexOf(false)]
  if (bad) throw badSignature(bad.message)
  return all
}

export function badSignature({ author }: Message): InputError {
  return new InputError('bad-signature', `the signature is not that of ${author}`)
}

/** A registry message in which the keeper itself moves something. */
export function ownMotion({ ledger, clock, random }: Context, changes: readonly Change[], identity: Identity): Held {
  // Peers refuse a time that lies ahead, as either this keeper's clock or the log's may.
  const time = Math.min(ledger.tip.time, clock.now())
  const message = enact(draftMotion(changes, LIMITS.time, random(16)), identity, time)
  return { body: message.bytes, payload: null, message, key: identity.signer.publicKey }
}
