// What a client believes of a message that a keeper hands it: nothing that the author's signature does not show.

import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { Value } from '../../../protocol/encoding/value.js'
import { InputError, IntegrityError, messageOf, UnreachableError } from '../../../protocol/errors.js'
import { decodeEnvelope, decryptPayload, unwrapPayloadKey } from '../../../protocol/record/encryption.js'
import { type Effect, isSignedBy, type Message, type MessageKind } from '../../../protocol/record/message.js'
import { decodePayload } from '../../../protocol/record/payload.js'
import { checkPayload } from '../../../protocol/record/submission.js'
import { LATEST } from '../../../protocol/registry/history.js'
import type { KeeperLink } from '../keeper-link.js'
import type { Keepers } from '../keepers.js'

/** A message whose signature and payload have been checked. It need not be sealed yet. */
export interface Received {
  readonly id: Hex
  readonly author: string
  /** Whom the author, a bridge, attests it for. */
  readonly subject: string | null
  readonly seq: number
  /** The author's claim, in milliseconds since 1970. */
  readonly time: number
  readonly to: readonly string[]
  readonly kind: MessageKind
  readonly cites: readonly Hex[]
  readonly effect: Effect | null
  readonly payload: Value
  /** Why `payload` is null although the message has one, as when it is encrypted to others. */
  readonly unreadable: string | null
}

export interface Recipient {
  readonly name: string
  readonly seed: Uint8Array | undefined
}

/** Throws IntegrityError for a message that the keeper should never have handed on. */
export async function verifyReceived(
  message: Message,
  payload: Uint8Array | null,
  recipient: Recipient,
  keepers: Keepers,
  link: KeeperLink,
): Promise<Received> {
  try {
    if (!message.to.includes(recipient.name)) throw new InputError('misdelivered', `it is not to ${recipient.name}`)
    await checkAuthor(message, keepers, link)
    // Only an erasure, which takes a quorum, excuses a keeper from giving the payload.
    if (payload !== null || message.payloadHash === null || !(await isErased(message, keepers, link)))
      checkPayload(message, payload)
  } catch (error) {
    if (error instanceof UnreachableError) throw error
    throw new IntegrityError('bad-delivery', `${link.name} delivered a message that is dropped: ${messageOf(error)}`)
  }
  const { id, author, subject, seq, time, to, kind, cites, effect } = message
  return { id, author, subject, seq, time, to, kind, cites, effect, ...contentOf(message, payload, recipient) }
}

async function checkAuthor(message: Message, keepers: Keepers, link: KeeperLink): Promise<void> {
  const failure = (): unknown => {
    try {
      return keepers.registry.checkMessage(message, LATEST)
    } catch (error) {
      return error
    }
  }
  if (!failure()) return
  await keepers.sync(link)
  if (!failure()) return
  // A key that has been replaced or revoked counts only for what was sealed in its time.
  if (!keepers.registry.members.ever(message.author).some(({ value }) => isSignedBy(message, value.key)))
    throw failure()
  await keepers.prove(message.id, link)
}

async function isErased(message: Message, keepers: Keepers, link: KeeperLink): Promise<boolean> {
  return keepers.registry.erasureOf((await keepers.prove(message.id, link)).index) !== undefined
}

function contentOf(
  message: Message,
  bytes: Uint8Array | null,
  { name, seed }: Recipient,
): Pick<Received, 'payload' | 'unreadable'> {
  if (bytes === null) return { payload: null, unreadable: message.payloadHash && 'the payload has been erased' }
  try {
    const payload = decodePayload(bytes)
    if (payload.form === 'plain') return { payload: payload.value, unreadable: null }
    const envelope = decodeEnvelope(payload.envelope)
    const key = seed && unwrapPayloadKey(envelope, { name, seed })
    if (!key) return { payload: null, unreadable: `the payload is encrypted, and does not open for ${name}` }
    return { payload: decryptPayload(envelope, message.author, key), unreadable: null }
  } catch (error) {
    return { payload: null, unreadable: messageOf(error) }
  }
}
