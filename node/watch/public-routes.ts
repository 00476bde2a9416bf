// What a watcher offers to anyone. None of it shows a message.
//
//   GET  /checkpoint                     the last seal that it verified
//   POST /v1/checkpoints                 swaps checkpoints with another auditor
import type { FastifyInstance, FastifyReply } from 'fastify'
import { Findings } from '../../auditor-lite/record/findings.js'
import { RECORD_LIMITS } from '../../auditor-lite/record/limits.js'
import type { SealedBranch } from '../../auditor-lite/record/tree/pull.js'
import { decodeEquivocation } from '../../protocol/agreement/equivocation.js'
import { fromBase64 } from '../../protocol/encoding/bytes.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { UnreachableError } from '../../protocol/errors.js'
import { formatNote } from '../../protocol/tlog/note.js'
import { WATCH_LIMITS } from './limits.js'
import { SWAP_PATH, type SwapAnswer, swapRequestSchema } from './swap.js'
import type { Watcher } from './watcher.js'

export const TEXT = 'text/plain; charset=utf-8'

export function servePublic(app: FastifyInstance, watcher: Watcher): void {
  app.get('/checkpoint', async (_request, reply) => sendCheckpoint(reply, formatNote(sealedOf(watcher).seal)))
  app.post(`/${SWAP_PATH}`, { bodyLimit: WATCH_LIMITS.requestBytes }, async ({ body }): Promise<SwapAnswer> => {
    const sealed = sealedOf(watcher)
    const { checkpoint } = readSchema(swapRequestSchema, body, 'the request')
    const findings = new Findings()
    for (const proof of await watcher.hearsay.hear(checkpoint, sealed))
      findings.equivocation(proof, sealed.branch.registry)
    const held = [...watcher.store.alerts.values()].flatMap(({ proof }) => proof ?? [])
    // A proof against an author holds two of its messages, which a private network does not show.
    const shown = held.filter(
      (proof) => watcher.network.public || decodeEquivocation(fromBase64(proof, 'a proof')).kind !== 'messages',
    )
    const fresh = findings.report(() => []).equivocations.map(({ proof }) => proof)
    return {
      checkpoint: formatNote(sealed.seal),
      equivocations: [...fresh, ...shown].slice(0, RECORD_LIMITS.equivocations),
    }
  })
}

/** A cached checkpoint would look like a log that has stopped. */
export function sendCheckpoint(reply: FastifyReply, note: string): FastifyReply {
  return reply.type(TEXT).header('cache-control', 'no-store').send(note)
}

export function sealedOf({ sealed }: Watcher): SealedBranch {
  if (!sealed) throw new UnreachableError('not-ready', 'this watcher has verified no seal yet')
  return sealed
}
