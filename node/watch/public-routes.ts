// What a watcher offers to anyone. None of it shows a message.
//
//   GET  /checkpoint                     the last seal that it verified
//   POST /v1/checkpoints                 swaps checkpoints with another auditor
//   POST /add-checkpoint                 as a witness: cosigns
//   GET  /<hash of origin>/checkpoint    as a witness: the last that it cosigned
import type { FastifyInstance } from 'fastify'
import { Findings } from '../../auditor-lite/record/findings.js'
import { RECORD_LIMITS } from '../../auditor-lite/record/limits.js'
import type { SealedBranch } from '../../auditor-lite/record/tree/pull.js'
import { decodeEquivocation } from '../../protocol/agreement/equivocation.js'
import { checkSeal, cosignerKeyOf, logKeyOf, openCheckpoint } from '../../protocol/agreement/seal.js'
import { fromBase64 } from '../../protocol/encoding/bytes.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { IntegrityError, UnreachableError } from '../../protocol/errors.js'
import { LATEST } from '../../protocol/registry/history.js'
import { formatNote, isLineOf } from '../../protocol/tlog/note.js'
import { ADD_CHECKPOINT_PATH, SIZE_TYPE } from '../../protocol/tlog/witness.js'
import { HttpError } from '../keeper/http/errors.js'
import { WATCH_LIMITS } from './limits.js'
import { SWAP_PATH, type SwapAnswer, swapRequestSchema } from './swap.js'
import type { Watcher } from './watcher.js'
import type { Witness, WitnessedLog } from './witness/witness.js'

export const TEXT = 'text/plain; charset=utf-8'

export function servePublic(app: FastifyInstance, watcher: Watcher): void {
  app.get('/checkpoint', async (_request, reply) => reply.type(TEXT).send(formatNote(sealedOf(watcher).seal)))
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

export function serveWitness(app: FastifyInstance, witness: Witness): void {
  app.register(async (scope) => {
    // The protocol names no content type, so a request may come with any, or none.
    scope.removeAllContentTypeParsers()
    scope.addContentTypeParser(
      '*',
      { parseAs: 'buffer', bodyLimit: WATCH_LIMITS.requestBytes },
      (_request, body, done) => done(null, body),
    )
    scope.post<{ Body?: Buffer }>(`/${ADD_CHECKPOINT_PATH}`, async (request, reply) => {
      const { status, body } = await witness.addCheckpoint(request.body ?? new Uint8Array())
      return reply
        .code(status)
        .type(status === 409 ? SIZE_TYPE : TEXT)
        .send(Buffer.from(body))
    })
    scope.get<{ Params: { hash: string } }>('/:hash/checkpoint', async ({ params }, reply) => {
      const note = await witness.latest(params.hash)
      if (note === undefined) throw new HttpError(404, 'not-found', 'this witness has cosigned nothing for that origin')
      return reply.type(TEXT).send(note)
    })
  })
}

/** Any keeper can sign as the log, so one alone could lead a plain witness onto a false tree. This one wants a seal. */
export function watchedLog(watcher: Watcher): WitnessedLog {
  const { network } = watcher
  return {
    origin: network.origin,
    async authenticate(note) {
      const { sealed } = watcher
      if (sealed && (await watcher.hearsay.hear(formatNote(note), sealed)).length > 0) {
        throw new IntegrityError('fork', 'the checkpoint conflicts with the log that this witness has verified')
      }
      const checkpoint = openCheckpoint(formatNote(note), network)
      const isKnown = sealed && checkpoint.size <= sealed.seal.size
      const keepers = isKnown
        ? await sealed.branch.keepersAtSize(checkpoint.size)
        : (sealed?.branch.registry.keepersAt(LATEST) ?? network.keepers)
      checkSeal(checkpoint, network, keepers)
      const keys = keepers.flatMap((card) => [logKeyOf(network, card), cosignerKeyOf(network, card)])
      return keys.flatMap((key) => note.lines.find((line) => isLineOf(line, key)) ?? [])
    },
  }
}

export function sealedOf({ sealed }: Watcher): SealedBranch {
  if (!sealed) throw new UnreachableError('not-ready', 'this watcher has verified no seal yet')
  return sealed
}
