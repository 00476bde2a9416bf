// What the sidecar and the OTLP bridge have in common: each signs whatever it is handed, so each must know who calls.
import { timingSafeEqual } from 'node:crypto'
import type { AddressInfo } from 'node:net'
import type { FastifyInstance } from 'fastify'
import { pino } from 'pino'
import { sha256 } from '../../protocol/crypto/hash.js'
import { toUtf8 } from '../../protocol/encoding/bytes.js'
import { type Address, addressInUrl, formatAddress, isLoopback, listenError } from '../keeper/address.js'
import { HttpError } from '../keeper/http/errors.js'
import { createServer } from '../keeper/http/server.js'

/** With no token, only programs on this machine are served, and no web page that has renamed itself to loopback. */
export function createLocalServer(token: string | undefined): FastifyInstance {
  const app = createServer(pino(process.stderr))
  const expected = token === undefined ? undefined : sha256(toUtf8(`Bearer ${token}`))
  app.removeAllContentTypeParsers()
  app.addHook('onRequest', async ({ headers: { authorization = '', host } }) => {
    const called = addressInUrl(`http://${host}`)
    if (expected && !timingSafeEqual(sha256(toUtf8(authorization)), expected)) {
      throw new HttpError(401, 'bad-token', 'the request needs the header Authorization: Bearer TOKEN')
    }
    if (!expected && !(called && isLoopback(called)))
      throw new HttpError(403, 'not-local', 'call this server as localhost')
  })
  app.all(
    '/*',
    {
      onRequest: async ({ method }) =>
        Promise.reject(new HttpError(404, 'not-found', `there is no such ${method} route`)),
    },
    () => undefined,
  )
  return app
}

/** Gives `host:port`, with the port that the system chose if 0 was asked for. */
export async function listen(app: FastifyInstance, address: Address): Promise<string> {
  await app.listen(address).catch((error) => Promise.reject(listenError(address, '--listen', error)))
  return formatAddress({ ...address, port: (app.server.address() as AddressInfo).port })
}
