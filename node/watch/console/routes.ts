// What a watcher shows its own operator. It is read-only, and it shows messages, so it has a listener of its own.
//
//   GET /                             the page (page.ts)
//   GET /v1/state                     keepers, seals and alerts (../state.ts)
//   GET /v1/alerts/ID/proof           an alert's equivocation proof, as a file
//   GET /v1/search?q=&before=         messages by id or by author (auditing/lookup.ts)
//   GET /v1/proof/ID                  a message's .tlog-proof
import { isIP } from 'node:net'
import { join } from 'node:path'
import type { FastifyInstance, FastifyReply } from 'fastify'
import { z } from 'zod'
import { findId } from '../../../auditor-lite/record/epochs/search.js'
import { Findings } from '../../../auditor-lite/record/findings.js'
import { formatInclusionFile } from '../../../auditor-lite/record/proofs/inclusion-file.js'
import { pull, type SealedBranch } from '../../../auditor-lite/record/tree/pull.js'
import { readSchema } from '../../../protocol/encoding/schema.js'
import { LIMITS } from '../../../protocol/limits.js'
import { hex32Schema } from '../../../protocol/registry/founding.js'
import { lookUp } from '../../auditing/lookup.js'
import { readTextFile } from '../../files/text.js'
import { HttpError } from '../../keeper/http/errors.js'
import { folderSource } from '../../sources/folder.js'
import { OWN_COPY } from '../follow.js'
import { WATCH_LIMITS } from '../limits.js'
import { sealedOf, TEXT } from '../public-routes.js'
import type { Watcher } from '../watcher.js'
import { serveConsolePage } from './page.js'

const searchSchema = z.object({
  q: z.string().trim().min(1).max(LIMITS.labelCharacters),
  before: z.coerce.number().int().min(0).default(Number.MAX_SAFE_INTEGER),
})

type ById = { Params: { id: string } }

export function serveConsole(app: FastifyInstance, watcher: Watcher): void {
  app.addHook('onRequest', async ({ hostname }, reply) => {
    // A page elsewhere can point a name of its own at this machine, and would then read the record as its own origin.
    if (hostname !== 'localhost' && !isIP(hostname.replace(/^\[|\]$/g, ''))) {
      throw new HttpError(403, 'wrong-host', 'open the console as localhost, or by its IP address')
    }
    reply.header('cache-control', 'no-store')
  })
  serveConsolePage(app)
  app.get('/v1/state', async () => watcher.state())
  app.get<ById>('/v1/alerts/:id/proof', async ({ params }, reply) => {
    const file = watcher.store.alerts.get(params.id)?.proofFile
    if (file === undefined) throw new HttpError(404, 'not-found', 'no alert with a proof has that id')
    return download(reply, file, await readTextFile(join(watcher.store.proofFolder, file)))
  })
  app.get('/v1/search', async ({ query }) => {
    const { q, before } = readSchema(searchSchema, query, 'the query')
    return lookUp((await ownLog(watcher)).branch, { query: q, before, limit: WATCH_LIMITS.searchResults })
  })
  app.get<ById>('/v1/proof/:id', async ({ params }, reply) => {
    const id = readSchema(hex32Schema, params.id, 'the id')
    const sealed = await ownLog(watcher)
    const index = await findId(sealed.branch, id)
    if (index === undefined) throw new HttpError(404, 'not-found', 'no sealed message has that id')
    return download(reply, `${id.slice(0, 16)}.tlog-proof`, await formatInclusionFile(sealed, index))
  })
}

/** No keeper learns what the operator looks for. */
async function ownLog(watcher: Watcher): Promise<SealedBranch> {
  const { network } = sealedOf(watcher).branch
  return (await pull(network, [folderSource(watcher.store.logFolder, OWN_COPY)], new Findings())).branches[0]
}

function download(reply: FastifyReply, name: string, text: string): FastifyReply {
  return reply.type(TEXT).header('content-disposition', `attachment; filename="${name}"`).send(text)
}
