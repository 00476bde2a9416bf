// A principal's stream: its messages in one sequence, with claimed times that never go back.
import type { Identity } from '../crypto/signature.js'
import type { Hex } from '../encoding/bytes.js'
import type { Value } from '../encoding/value.js'
import { type Effect, type Message, type MessageKind, signMessage } from './message.js'
import { encodePayload, hashPayload } from './payload.js'
import type { Submission } from './submission.js'

/** What an author has to say, before it is numbered and signed. */
export interface Draft {
  readonly kind: Exclude<MessageKind, 'registry'>
  readonly to?: readonly string[]
  readonly cites?: readonly Hex[]
  /** The default is `all`. */
  readonly needs?: 'all' | 'any' | number
  readonly effect?: Effect
  /** A value, or a payload that is already encoded, as an encrypted one is. */
  readonly payload?: Value | Uint8Array
  readonly seed?: number
  readonly model?: string
  readonly subject?: string
  readonly inferred?: readonly Hex[]
}

/** The last message of a stream. Whoever signs twice from one position has equivocated. */
export interface StreamPosition {
  readonly seq: number
  readonly time: number
}

export const STREAM_START: StreamPosition = { seq: 0, time: 0 }

export interface SignedDraft extends Submission {
  readonly message: Message
}

/** Signs the message that follows `last`. That message is then the new position. */
export function signNext(
  author: Identity,
  last: StreamPosition,
  draft: Draft,
  now: number,
  salt?: Uint8Array,
): SignedDraft {
  const cites = [...new Set(draft.cites)]
  const { needs = 'all' } = draft
  const payload = payloadOf(draft, salt)
  const message = signMessage(
    {
      network: author.network,
      author: author.name,
      seq: last.seq + 1,
      time: Math.max(last.time, now),
      to: [...new Set(draft.to)],
      kind: draft.kind,
      cites,
      needs: needs === 'all' ? cites.length : needs === 'any' ? Math.min(1, cites.length) : needs,
      effect: draft.effect ?? null,
      seed: draft.seed ?? null,
      model: draft.model ?? null,
      payloadHash: payload && hashPayload(payload),
      subject: draft.subject ?? null,
      inferred: [...new Set(draft.inferred)],
    },
    author.signer,
  )
  return { message, body: message.bytes, payload }
}

function payloadOf({ payload }: Draft, salt?: Uint8Array): Uint8Array | null {
  if (payload === undefined) return null
  return payload instanceof Uint8Array ? payload : encodePayload({ form: 'plain', value: payload }, salt)
}
