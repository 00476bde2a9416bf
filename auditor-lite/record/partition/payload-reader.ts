import { attempt } from '../../../protocol/attempt.js'
import type { Value } from '../../../protocol/encoding/value.js'
import { AuditaError } from '../../../protocol/errors.js'
import {
  decodeEnvelope,
  decryptPayload,
  isKeyOf,
  type ReaderSecret,
  unwrapPayloadKey,
} from '../../../protocol/record/encryption.js'
import { decodePayload } from '../../../protocol/record/payload.js'
import type { LogSource } from '../copies/source.js'
import type { MissingItem, SealedEntry } from '../sealed-record.js'

export interface ReadPayload {
  readonly state: 'read'
  readonly value: Value
  /** The key that opened it, if it was encrypted. */
  readonly key?: Uint8Array
}

/** Opens a proved payload, with a key that a bundle carries or one that the reader can unwrap. */
export function readPayload(
  entry: SealedEntry,
  bytes: Uint8Array,
  sources: readonly LogSource[] = [],
  reader?: ReaderSecret,
): ReadPayload | MissingItem {
  const read = attempt((): ReadPayload | MissingItem => {
    const payload = decodePayload(bytes)
    if (payload.form === 'plain') return { state: 'read', value: payload.value }
    const envelope = decodeEnvelope(payload.envelope)
    const carried = sources.map(({ excerpt }) => excerpt?.payloadKeys.get(entry.index))
    const key =
      carried.find((each) => each && isKeyOf(envelope, each)) ?? (reader && unwrapPayloadKey(envelope, reader))
    if (key) return { state: 'read', value: decryptPayload(envelope, entry.author, key), key }
    const reason = `its payload is encrypted to ${[...envelope.wrapped.keys()].join(', ')}, and no key at hand opens it`
    return { state: 'missing', entry, cause: 'encrypted', reason }
  })
  if (!(read instanceof AuditaError)) return read
  return { state: 'missing', entry, cause: 'unreadable', reason: 'its author signed a payload that cannot be read' }
}
