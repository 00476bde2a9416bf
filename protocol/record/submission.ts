// A batch is how messages travel, to a keeper and between keepers: the CBOR array [[body, payload or null], ...].
import { decodeCbor, encodeCbor } from '../encoding/cbor.js'
import { readBytes, readList, readTuple } from '../encoding/fields.js'
import { InputError } from '../errors.js'
import type { Message } from './message.js'
import { checkPayloadSize, hashPayload } from './payload.js'

export const BATCH_LIMITS = { submissions: 2_000, bytes: 2_097_152 } as const

/** A signed message with its payload, neither of them checked yet. */
export interface Submission {
  readonly body: Uint8Array
  readonly payload: Uint8Array | null
}

export function encodeBatch(batch: readonly Submission[]): Uint8Array {
  return encodeCbor(batch.map(({ body, payload }) => [body, payload]))
}

export function decodeBatch(bytes: Uint8Array): Submission[] {
  // A submission is three items. The spare room lets a batch that is merely too long be told so.
  const batch = decodeCbor(bytes, 'the batch', BATCH_LIMITS.bytes, 10 * BATCH_LIMITS.submissions)
  return readList(batch, "the batch's messages", BATCH_LIMITS.submissions).map((item) => {
    const [body, payload] = readTuple(item, 'a submission', 2)
    return { body: readBytes(body, 'a body'), payload: payload === null ? null : readBytes(payload, 'a payload') }
  })
}

/** Cuts submissions, in order, into batches that each stay within the limits. */
export function splitBatches<T extends Submission>(submissions: Iterable<T>): T[][] {
  const framing = 16
  const batches: T[][] = []
  let room = 0
  for (const submission of submissions) {
    const size = submission.body.length + (submission.payload?.length ?? 0) + framing
    if (size > room || batches.at(-1)?.length === BATCH_LIMITS.submissions) {
      batches.push([])
      room = BATCH_LIMITS.bytes - framing
    }
    batches.at(-1)?.push(submission)
    room -= size
  }
  return batches
}

/** Refuses a payload that is not the one the message commits to. */
export function checkPayload(message: Message, payload: Uint8Array | null): void {
  if (payload === null) {
    if (message.payloadHash === null) return
    throw new InputError('no-payload', 'the message commits to a payload that did not come with it')
  }
  checkPayloadSize(payload)
  if (hashPayload(payload) !== message.payloadHash) {
    throw new InputError('wrong-payload', 'the payload is not the one that the message commits to')
  }
}
