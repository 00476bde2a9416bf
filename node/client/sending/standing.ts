// How far a message has come, told so that accepted is never taken for sealed.
import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { Outbox } from '../outbox/outbox.js'

export interface Standing {
  readonly id: Hex
  /** `stored` is in the outbox only. */
  readonly status: 'stored' | 'accepted' | 'sealed' | 'refused'
  /** Known if the message was still unsealed when it was first tracked. */
  readonly index?: number
  readonly reason?: string
}

/** Gives a function that tells where a message of this outbox stands at the time of each call. */
export function track(outbox: Outbox, sentId: Hex): () => Standing {
  const parcel = outbox.parcels.get(outbox.currentId(sentId))
  return () => {
    const id = outbox.currentId(sentId)
    if (outbox.parcels.has(id)) return { id, status: parcel?.wasAccepted ? 'accepted' : 'stored' }
    const refusal = outbox.refusals.get(id)
    return refusal ? { id, status: 'refused', reason: refusal.message } : { id, status: 'sealed', index: parcel?.index }
  }
}
