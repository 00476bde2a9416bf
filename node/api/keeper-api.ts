// What a keeper's routes take and give. The server checks requests with these schemas, and the client checks answers.
import { z } from 'zod'
import { BATCH_LIMITS } from '../../protocol/record/submission.js'
import { hex32Schema } from '../../protocol/registry/founding.js'

/** How long a request may ask for its answer to be held. */
export const LONGEST_WAIT_MS = 30_000

const bytes = z.base64()
const count = z.int().min(0)

/** The body of every answer with a status of 400 or more. */
export const errorSchema = z.object({ error: z.object({ code: z.string(), message: z.string() }) })

export const tileParamsSchema = z.object({ path: z.string() })

export const tileQuerySchema = z.object({
  /** Of a pack, the only slots wanted, such as `1,5`. The others come back empty. */
  slots: z
    .string()
    .regex(/^\d{1,3}(,\d{1,3}){0,255}$/, 'must be slot numbers with commas between them')
    .optional(),
})

const accepted = z.object({ id: hex32Schema, status: z.literal('accepted') })
const sealed = z.object({ id: hex32Schema, status: z.literal('sealed'), index: count })
const refused = z.object({
  /** Null when the bytes are no message at all. */
  id: hex32Schema.nullable(),
  status: z.literal('refused'),
  code: z.string(),
  message: z.string(),
  /** Whether the same bytes may be taken later, as when what they cite has yet to arrive. */
  retry: z.boolean(),
})

/** One result for each submission, in order. The promise covers those that are accepted. */
export const submitAnswerSchema = z.object({
  results: z.array(z.discriminatedUnion('status', [accepted, sealed, refused])),
  promise: bytes.nullable(),
})

export const lookupRequestSchema = z.object({
  ids: z.array(hex32Schema).max(BATCH_LIMITS.submissions),
  /** Milliseconds to hold the answer while any of the ids is accepted and not yet sealed. */
  wait: count.max(LONGEST_WAIT_MS).optional(),
})

export const lookupAnswerSchema = z.object({
  results: z.array(
    z.discriminatedUnion('status', [
      accepted,
      sealed,
      refused,
      z.object({ id: hex32Schema, status: z.literal('unknown') }),
    ]),
  ),
})

export const proofParamsSchema = z.object({ id: hex32Schema })

const provedLeaf = z.object({ index: count, leaf: bytes, proof: z.array(bytes) })

/** Both proofs are against this one checkpoint. `head` is its last leaf, which says whose cosignatures count. */
export const proofAnswerSchema = provedLeaf.extend({ checkpoint: z.string(), head: provedLeaf })

export const inboxQuerySchema = z.object({
  /** The cursor of this keeper's last answer. A message may come twice, and is known by its id. */
  after: z.string().max(100).optional(),
  wait: z.coerce.number().int().min(0).max(LONGEST_WAIT_MS).optional(),
})

export const inboxAnswerSchema = z.object({
  messages: z.array(z.object({ body: bytes, payload: bytes.nullable() })),
  cursor: z.string(),
})

/** The highest place that the keeper holds, accepted or sealed, and the message there; 0 for an empty stream. */
export const streamAnswerSchema = z.object({ seq: count, time: count, body: bytes.nullable() })

export const registryQuerySchema = z.object({ after: z.coerce.number().int().min(0).optional() })

/** The changes after a log index, oldest first, proved against the checkpoint. Ask again while `more`. */
export const registryAnswerSchema = z.object({
  checkpoint: z.string(),
  head: provedLeaf,
  changes: z.array(provedLeaf),
  more: z.boolean(),
})

export const equivocationsAnswerSchema = z.object({ proofs: z.array(bytes) })

export const statusAnswerSchema = z.object({
  network: hex32Schema,
  keeper: z.string(),
  state: z.string(),
  /** Whether it is voting, and its latest seal is fresh. */
  ready: z.boolean(),
  /** Of the latest seal. */
  epoch: count,
  size: count,
  time: count,
  /** Accepted and not yet sealed. */
  pending: count,
  peers: z.array(z.string()),
})

export const probeAnswerSchema = z.object({ ok: z.literal(true) })
