// A watcher's two servers: one for anyone, and the console for its own operator.
import type { AddressInfo } from 'node:net'
import type { FastifyInstance } from 'fastify'
import type { Logger } from 'pino'
import { InputError } from '../../protocol/errors.js'
import { KEEPER_NAME } from '../../protocol/record/names.js'
import { formatVerifierKey } from '../../protocol/tlog/note.js'
import { openKeyFile } from '../files/passphrase.js'
import { formatAddress, listenError, parseAddress } from '../keeper/address.js'
import { createServer } from '../keeper/http/server.js'
import { serveConsole } from './console/routes.js'
import { servePublic } from './public-routes.js'
import type { Watcher } from './watcher.js'
import { serveWitness } from './witness/routes.js'
import { watchedLog } from './witness/watched-log.js'
import { logsOf, Witness } from './witness/witness.js'

export interface ListenOptions {
  readonly listen?: string
  readonly console?: string
  readonly witnessKey?: string
  readonly witnessLog?: readonly string[]
}

/** @param servers gains each server as it is made, so that the caller can close them if a later one fails */
export async function startServers(
  watcher: Watcher,
  options: ListenOptions,
  log: Logger,
  servers: FastifyInstance[],
): Promise<void> {
  const start = async (flag: string, text: string, serve: (app: FastifyInstance) => void): Promise<void> => {
    const address = parseAddress(text, flag)
    const app = createServer(log)
    servers.push(app)
    serve(app)
    await app.listen(address).catch((error) => Promise.reject(listenError(address, flag, error)))
    const { port } = app.server.address() as AddressInfo
    log.info({ url: `http://${formatAddress({ ...address, port })}` }, flag === '--listen' ? 'listening' : 'console')
  }
  const witness =
    options.witnessKey === undefined ? undefined : await openWitness(watcher, options.witnessKey, options.witnessLog)
  if (witness) log.info({ key: formatVerifierKey(witness.key) }, 'witnessing')
  if (options.console !== undefined) await start('--console', options.console, (app) => serveConsole(app, watcher))
  if (options.listen === undefined) return
  await start('--listen', options.listen, (app) => {
    servePublic(app, watcher)
    if (witness) serveWitness(app, witness)
  })
}

async function openWitness(watcher: Watcher, file: string, otherLogs: readonly string[] = []): Promise<Witness> {
  const key = await openKeyFile(file)
  // A cosignature does not cover its signer's name, so this would be the keeper cosigning without a vote.
  const isKeepers =
    KEEPER_NAME.test(key.name) || watcher.network.keepers.some((card) => card.key === key.signer.publicKey)
  if (isKeepers)
    throw new InputError('usage', `${file} is a keeper's key. A witness needs its own: audita keygen insurer/witness`)
  return new Witness(key, [watchedLog(watcher), ...logsOf(otherLogs)], watcher.store.cosigned)
}
