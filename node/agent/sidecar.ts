// The client behind a JSON API.
import type { FastifyInstance } from 'fastify'
import type { z } from 'zod'
import { readSchema } from '../../protocol/encoding/schema.js'
import { LIMITS } from '../../protocol/limits.js'
import { AGENT_ROUTES } from '../api/agent-routes.js'
import type { Client } from '../client/client.js'
import { track } from '../client/sending/standing.js'
import { decodeText } from '../files/text.js'
import { parseWholeJson, refuseLong } from '../files/whole-json.js'
import { HttpError } from '../keeper/http/errors.js'
import { createLocalServer } from './local-server.js'

/** JSON may spell one byte of a payload in six. */
const BODY_BYTES = 8 * LIMITS.payloadBytes
const INBOX_PAGE = 200

type SendRoute = typeof AGENT_ROUTES.send

export function createSidecar(client: Client, token: string): FastifyInstance {
  const { send, inbox, acknowledge, proof, status } = AGENT_ROUTES
  const app = createLocalServer(token)
  app.addContentTypeParser(
    'application/json',
    { parseAs: 'buffer', bodyLimit: BODY_BYTES },
    async (_request: unknown, body: Buffer) =>
      parseWholeJson(decodeText(body, 'the body'), 'the body', refuseLong('the body')),
  )
  app.post(send.path, ({ body }) => sendAndWait(client, readSchema(send.body, body, 'the body')))
  app.get(inbox.path, async ({ query }) => {
    const { wait } = readSchema(inbox.query, { ...(query as object) }, 'the query')
    return { messages: (await client.inbox(wait)).slice(0, INBOX_PAGE) }
  })
  app.post(acknowledge.path, async ({ body }) => {
    const receipts = client.acknowledge(readSchema(acknowledge.body, body, 'the body').ids)
    await client.runtime.outbox.store.synced()
    return { receipts: receipts.map(({ id }) => id) }
  })
  app.get(proof.path.replace('{id}', ':id'), async ({ params }) =>
    client.proof(readSchema(proof.params, { ...(params as object) }, 'the path').id),
  )
  app.get(status.path, async () => ({ name: client.name, mandate: client.mandate, unsealed: client.unsealed }))
  return app
}

async function sendAndWait(
  client: Client,
  request: z.output<SendRoute['body']>,
): Promise<z.output<SendRoute['answer']>> {
  const { until, timeoutMs, ...message } = request
  const { outbox, courier } = client.runtime
  if (!outbox.hasRoomFor(1, 0))
    throw new HttpError(503, 'outbox-full', 'the outbox is full of messages that are not sealed')
  const sent = client.send(message)
  const standing = track(outbox, sent.id)
  await sent.stored
  const isPending = (): boolean =>
    standing().status === 'stored' || (standing().status === 'accepted' && until === 'sealed')
  if (until !== 'stored') await courier.changed.until(() => !isPending(), timeoutMs)
  const { id, status, index } = standing()
  if (status !== 'refused' && (status !== 'sealed' || until !== 'sealed')) return { id, status, index }
  // This throws the refusal. For a message of an earlier request it asks a keeper for the index.
  return { id, status: 'sealed', index: (await sent.sealed).index }
}
