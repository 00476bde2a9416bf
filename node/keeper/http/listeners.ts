// A keeper's HTTP listeners: its API, and its metrics if they are asked for.
import type { Server } from 'node:https'
import { createSecureContext } from 'node:tls'
import type { FastifyInstance } from 'fastify'
import type { Logger } from 'pino'
import type { Keeper } from '../../../keeper/keeper.js'
import { InputError, messageOf } from '../../../protocol/errors.js'
import type { Card } from '../../../protocol/registry/founding.js'
import { readTextFile } from '../../files/text.js'
import {
  type Address,
  addressInMultiaddress,
  addressInUrl,
  isLoopback,
  LOOPBACK,
  listenError,
  parseAddress,
} from '../address.js'
import { OPERATOR_LIMITS } from '../limits.js'
import type { Libp2pTransport } from '../p2p/transport.js'
import type { Defer } from '../run.js'
import type { KeeperSettings } from '../settings.js'
import type { Witnessing } from '../witnessing.js'
import { Doorkeeper } from './access.js'
import { handlersFor } from './handlers.js'
import { serveRoutes } from './routes.js'
import { createServer, type Tls } from './server.js'

export interface Addresses {
  readonly http: Address
  readonly p2p: Address
  readonly metrics: Address | undefined
}

interface Parts {
  readonly keeper: Keeper
  readonly transport: Libp2pTransport
  readonly witnessing: Witnessing
  readonly settings: KeeperSettings
  readonly addresses: Addresses
  readonly log: Logger
  readonly defer: Defer
}

/** Nothing but a flag opens a listener to the network: a card, which others have a hand in, only gives the port. */
export function listenAddresses(card: Card, settings: KeeperSettings, log: Logger): Addresses {
  const choose = (given: string | undefined, flag: string, published: Address | undefined): Address => {
    if (given !== undefined) return parseAddress(given, flag, published?.port)
    if (published && !isLoopback(published)) {
      log.warn({ published }, `listening on loopback only; unless a proxy forwards to it, give ${flag} 0.0.0.0`)
    }
    return parseAddress(LOOPBACK, flag, published?.port)
  }
  const http = choose(settings.listenHttp, '--listen-http', addressInUrl(card.http))
  if (!isLoopback(http) && !settings.tlsCert) {
    log.warn({}, 'HTTP is open to the network without TLS; give --tls-cert and --tls-key, or put a proxy in front')
  }
  const { listenMetrics } = settings
  const metrics = listenMetrics === undefined ? undefined : parseAddress(listenMetrics, '--listen-metrics')
  return { http, p2p: choose(settings.listenP2p, '--listen-p2p', addressInMultiaddress(card.p2p)), metrics }
}

export async function serveApi({
  keeper,
  transport,
  witnessing,
  settings,
  addresses,
  log,
  defer,
}: Parts): Promise<void> {
  const tls = await readTls(settings)
  const api = createServer(log, tls)
  if (addresses.metrics) {
    const metrics = (await import('./metrics.js')).metricsOf(keeper, transport, api)
    const server = createServer(log)
    server.get('/metrics', async (_request, reply) => reply.type(metrics.contentType).send(await metrics.metrics()))
    await listen(server, addresses.metrics, '--listen-metrics', defer)
  }
  serveRoutes(
    api,
    new Doorkeeper(keeper.name, () => keeper.registry),
    handlersFor(keeper, () => witnessing.checkpoint()),
  )
  await listen(api, addresses.http, '--listen-http', defer)
  if (tls) renewOnHangUp(api.server as unknown as Server, settings, log, defer)
}

async function listen(server: FastifyInstance, address: Address, flag: string, defer: Defer): Promise<void> {
  defer(() => server.close())
  await server.listen(address).catch((error) => Promise.reject(listenError(address, flag, error)))
}

async function readTls({ tlsCert, tlsKey }: KeeperSettings): Promise<Tls | undefined> {
  if (tlsCert === undefined && tlsKey === undefined) return undefined
  if (!tlsCert || !tlsKey) throw new InputError('usage', '--tls-cert and --tls-key go together')
  const tls = {
    cert: await readTextFile(tlsCert, OPERATOR_LIMITS.pemBytes),
    key: await readTextFile(tlsKey, OPERATOR_LIMITS.pemBytes),
  }
  try {
    if (!tls.cert || !tls.key) throw new Error('a file is empty')
    createSecureContext(tls)
  } catch (error) {
    throw new InputError(
      'malformed',
      `${tlsCert} and ${tlsKey} are not a certificate and its key in PEM: ${messageOf(error)}`,
    )
  }
  return tls
}

/** Certificates last months, and a keeper runs for years. */
function renewOnHangUp(server: Server, settings: KeeperSettings, log: Logger, defer: Defer): void {
  const renew = async (): Promise<void> => {
    try {
      server.setSecureContext((await readTls(settings)) as Tls)
      log.info({}, 'certificate read again')
    } catch (error) {
      log.error({ cause: messageOf(error) }, 'certificate not read again; the old one stays in use')
    }
  }
  process.on('SIGHUP', renew)
  defer(() => process.off('SIGHUP', renew))
}
