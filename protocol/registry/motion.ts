// A motion is a list of registry changes that take hold together or not at all. A keeper enacts it by signing it
// into a registry message, with the other keepers' endorsements if any change binds them.
import { randomBytes } from '@noble/hashes/utils.js'
import { z } from 'zod'
import { domain, sha256Hex } from '../crypto/hash.js'
import { type Identity, isGoodKey, verifySignature } from '../crypto/signature.js'
import { fromHex, type Hex, toHex } from '../encoding/bytes.js'
import { encodeCbor } from '../encoding/cbor.js'
import { readSchema } from '../encoding/schema.js'
import type { Value } from '../encoding/value.js'
import { InputError } from '../errors.js'
import { LIMITS } from '../limits.js'
import { type Message, signMessage } from '../record/message.js'
import { isLabel, LABEL_RULE, MEMBER_NAME, MEMBER_NAME_RULE } from '../record/names.js'
import { addressesSchema, cardSchema, hex32Schema, keeperNameSchema } from './founding.js'

const member = z.string().regex(MEMBER_NAME, `must be ${MEMBER_NAME_RULE}`)
const label = z.string().refine(isLabel, `must be ${LABEL_RULE}`)
const prose = z.string().min(1).max(2_000)
const logIndex = z.int().min(0)

function change<Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) {
  return z.strictObject({ type: z.literal(type), ...shape })
}

/** What a keeper may do alone, because it binds nobody else. */
const ownChanges = [
  /** A principal signs for itself, a bridge also for others, and a reader only reads. */
  change('enrol', { name: member, key: hex32Schema, role: z.enum(['principal', 'bridge', 'reader']) }),
  change('rotate', { name: member, key: hex32Schema }),
  change('revoke', { name: member }),
  /** The principal's first command cites the message that carries this. */
  change('mandate', { name: member, text: prose }),
  change('move', addressesSchema.shape),
  /** Keeps the payloads from log index `from` to `to` (null: all later ones) from being erased. */
  change('hold', { name: label, from: logIndex, to: logIndex.nullable(), reason: prose }),
  change('release', { name: label }),
  /** An equivocation proof in base64. It speaks for itself. */
  change('equivocation', { proof: z.string() }),
] as const

const endorsedChanges = [
  change('add-keeper', { card: cardSchema }),
  change('remove-keeper', { name: keeperNameSchema }),
  change('rotate-keeper', { name: keeperNameSchema, key: cardSchema.shape.key }),
  /** Whose reports show what happened at an actuator. */
  change('reporters', { actuator: label, names: z.array(label).max(LIMITS.recipients) }),
  /** The standard's own text. It replaces the standard before it. */
  change('standard', { name: label, text: z.string().min(1) }),
  /** A principal's reference policy, in the terms of the replay stack; null withdraws it. */
  change('policy', { name: label, policy: z.custom<Value>((value) => value !== undefined, 'is required') }),
  /** The digest of the replay stack with this name; null withdraws it. */
  change('stack', { name: label, digest: hex32Schema.nullable() }),
  change('erase', { indexes: z.array(logIndex).min(1), reason: prose }),
] as const

export const changeSchema = z.discriminatedUnion('type', [...ownChanges, ...endorsedChanges])
export type Change = z.infer<typeof changeSchema>

export const motionSchema = z.strictObject({
  changes: z.array(changeSchema).min(1),
  /** A motion is enacted once; the nonce lets the same changes be moved again. */
  nonce: z.string().regex(/^[0-9a-f]{32}$/),
  /** Endorsements do not keep: the motion is void in an epoch later than this time. */
  expires: z.int().min(0).max(LIMITS.time),
  /** On a motion that changes the keepers: the id of the set that it changes. */
  keepers: hex32Schema.optional(),
  endorsements: z
    .array(z.strictObject({ keeper: keeperNameSchema, signature: z.string().regex(/^[0-9a-f]{128}$/) }))
    .max(2 * LIMITS.keepers),
})
export type Motion = z.infer<typeof motionSchema>

const REGISTRY_ACTUATOR = 'registry'
const tagged = domain('motion')

export function needsQuorum({ type }: Change): boolean {
  return endorsedChanges.some((schema) => schema.shape.type.value === type)
}

export function changesKeepers({ changes }: Pick<Motion, 'changes'>): boolean {
  return changes.some(({ type }) => type === 'add-keeper' || type === 'remove-keeper' || type === 'rotate-keeper')
}

export function draftMotion(changes: readonly Change[], expires: number, nonce: Uint8Array = randomBytes(16)): Motion {
  return checkKeys(readSchema(motionSchema, { changes, nonce: toHex(nonce), expires, endorsements: [] }, 'the motion'))
}

/** Covers all but the endorsements. */
export function motionId(network: Hex, motion: Motion): Hex {
  return sha256Hex(signedBytes(network, motion))
}

export function endorse(motion: Motion, { network, name, signer }: Identity): Motion {
  const endorsement = { keeper: name, signature: toHex(signer.sign(signedBytes(network, motion))) }
  return { ...motion, endorsements: [...motion.endorsements.filter(({ keeper }) => keeper !== name), endorsement] }
}

export function isEndorsedBy(network: Hex, motion: Motion, name: string, key: Hex): boolean {
  const endorsement = motion.endorsements.find(({ keeper }) => keeper === name)
  return endorsement !== undefined && verifySignature(key, fromHex(endorsement.signature), signedBytes(network, motion))
}

export function enact(motion: Motion, { network, name, signer }: Identity, time: number): Message {
  const effect = { actuator: REGISTRY_ACTUATOR, state: motion }
  const unused = {
    to: [],
    cites: [],
    needs: 0,
    seed: null,
    model: null,
    payloadHash: null,
    subject: null,
    inferred: [],
  }
  return signMessage({ network, author: name, seq: 0, time, kind: 'registry', effect, ...unused }, signer)
}

export function motionIn(message: Message): Motion {
  if (message.kind !== 'registry' || message.effect?.actuator !== REGISTRY_ACTUATOR) {
    throw new InputError('malformed', 'the message carries no motion')
  }
  return readSchema(motionSchema, message.effect.state, 'the motion')
}

/**
 * Refuses to enrol a key under which nothing could ever verify. This is a courtesy at the door and no rule of
 * the registry, which would otherwise vet every key in history each time that it is loaded.
 */
export function checkKeys(motion: Motion): Motion {
  for (const each of motion.changes) {
    if ((each.type === 'enrol' || each.type === 'rotate') && !isGoodKey(each.key)) {
      throw new InputError('bad-key', `the key for ${each.name} is not a canonical Ed25519 key of prime order`)
    }
  }
  return motion
}

function signedBytes(network: Hex, { changes, nonce, expires, keepers }: Motion): Uint8Array {
  return tagged(encodeCbor([fromHex(network), changes, nonce, expires, keepers ?? null]))
}
