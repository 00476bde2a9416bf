// A witness's two routes (c2sp.org/tlog-witness):
//
//   POST /add-checkpoint                 cosigns
//   GET  /<hash of origin>/checkpoint    the last that it cosigned
import type { FastifyInstance } from 'fastify'
import { ADD_CHECKPOINT_PATH, SIZE_TYPE } from '../../../protocol/tlog/witness.js'
import { HttpError } from '../../keeper/http/errors.js'
import { WATCH_LIMITS } from '../limits.js'
import { sendCheckpoint, TEXT } from '../public-routes.js'
import type { Witness } from './witness.js'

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
      return sendCheckpoint(reply, note)
    })
  })
}
