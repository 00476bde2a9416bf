// Every route of `audita agent`, the sidecar that signs for a program in another language.
import { z } from 'zod'
import { LIMITS } from '../../protocol/limits.js'
import { MESSAGE_KINDS } from '../../protocol/record/message.js'
import { hex32Schema } from '../../protocol/registry/founding.js'
import { CLIENT_LIMITS } from '../client/limits.js'
import { LONGEST_WAIT_MS, proofParamsSchema } from './keeper-api.js'
import { effectSchema, listOf, outgoingShape, valueSchema } from './outgoing-schema.js'
import type { Route } from './route.js'

const count = z.int().min(0)

const sendRequestSchema = z.strictObject({
  ...outgoingShape,
  cites: listOf(hex32Schema, LIMITS.citations)
    .optional()
    .describe('What it acts on. A command with none cites the mandate.'),
  key: z.string().max(CLIENT_LIMITS.keyCharacters).optional().describe('A second request with this key signs nothing.'),
  until: z
    .enum(['stored', 'accepted', 'sealed'])
    .default('stored')
    .describe('The stage to wait for. `stored` needs no network.'),
  timeoutMs: count
    .max(LONGEST_WAIT_MS)
    .default(LONGEST_WAIT_MS)
    .describe('After this, the answer gives the stage reached.'),
})

const standingSchema = z.object({
  id: hex32Schema,
  status: z.enum(['stored', 'accepted', 'sealed']),
  index: count.optional().describe('Where it stands in the log, once it is sealed.'),
})

const receivedSchema = z.object({
  id: hex32Schema,
  author: z.string(),
  subject: z.string().nullable(),
  seq: count,
  time: count.describe("The author's claim, in milliseconds since 1970."),
  to: z.array(z.string()),
  kind: z.enum(MESSAGE_KINDS),
  cites: z.array(hex32Schema),
  effect: effectSchema.nullable(),
  payload: valueSchema,
  unreadable: z.string().nullable().describe('Why the payload is null although the message has one.'),
})

export const AGENT_ROUTES = {
  send: {
    method: 'POST',
    path: '/v1/messages',
    summary: 'Signs a message. The answer comes only once it is on the disk.',
    access: 'owner',
    body: sendRequestSchema,
    answer: standingSchema,
  },
  inbox: {
    method: 'GET',
    path: '/v1/inbox',
    summary: 'The verified messages that are not yet acknowledged. Waits `wait` milliseconds for the first.',
    access: 'owner',
    query: z.object({ wait: z.coerce.number().int().min(0).max(LONGEST_WAIT_MS).default(0) }),
    answer: z.object({ messages: z.array(receivedSchema) }),
  },
  acknowledge: {
    method: 'POST',
    path: '/v1/acknowledge',
    summary: 'Signs receipts for messages of the inbox, and takes them out of it.',
    access: 'owner',
    body: z.strictObject({ ids: z.array(hex32Schema).max(CLIENT_LIMITS.waitingMessages) }),
    answer: z.object({ receipts: z.array(hex32Schema) }),
  },
  proof: {
    method: 'GET',
    path: '/v1/proof/{id}',
    summary: 'Fetches and checks the proof that a message is sealed.',
    access: 'owner',
    params: proofParamsSchema,
    answer: z.object({ id: hex32Schema, index: count, checkpoint: z.string(), cosigners: z.array(z.string()) }),
  },
  status: {
    method: 'GET',
    path: '/v1/status',
    summary: 'Whom the sidecar signs for, and how many of its messages are not yet sealed.',
    access: 'owner',
    answer: z.object({ name: z.string(), mandate: hex32Schema.nullable(), unsealed: count }),
  },
} as const satisfies Record<string, Route<'owner'>>
