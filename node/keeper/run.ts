// `audita keeper`: the keeper's core, with a store under it, libp2p beside it and HTTP in front.
import { setTimeout as sleep } from 'node:timers/promises'
import pino, { type Logger } from 'pino'
import { Keeper } from '../../keeper/keeper.js'
import { localPorts } from '../../keeper/local-ports.js'
import { backupStore } from '../../keeper/store/backup.js'
import { InputError, messageOf } from '../../protocol/errors.js'
import { type Card, fingerprintOf } from '../../protocol/registry/founding.js'
import { LATEST } from '../../protocol/registry/history.js'
import { readFoundingFile } from '../files/founding-file.js'
import type { Key } from '../files/key-file.js'
import { threadedVerifier } from '../verifier/pool.js'
import { openStore } from './data-folder.js'
import { serveAdmin } from './http/admin.js'
import { listenAddresses, serveApi } from './http/listeners.js'
import { openKeeperKeys } from './keeper-keys.js'
import { Libp2pTransport } from './p2p/transport.js'
import { Scout } from './scout.js'
import type { KeeperSettings } from './settings.js'
import { parseWitness, Witnessing } from './witnessing.js'

const SCOUT_MS = 2_000
const LOG_BUFFER_BYTES = 1_048_576

export interface Supervisor {
  /** Stops the keeper cleanly. */
  readonly signal: AbortSignal
  onListening(): void
  /** Standard error by default. */
  readonly logFile?: string
}

/** Has work done at the shutdown, the last given first. */
export type Defer = (close: () => unknown) => void

/** Settles once the keeper has stopped, and rejects if it could not start or its storage failed. */
export async function runKeeper(settings: KeeperSettings, supervisor: Supervisor): Promise<void> {
  const closers: (() => unknown)[] = []
  const ending = new AbortController()
  let failure: unknown
  const fail = (error: unknown): void => {
    failure ??= error
    ending.abort()
  }
  if (supervisor.signal.aborted) return
  supervisor.signal.addEventListener('abort', () => ending.abort())
  await serve(settings, { ...supervisor, signal: ending.signal }, (close) => closers.push(close), fail).catch(fail)
  for (const close of closers.reverse()) await Promise.resolve().then(close).catch(fail)
  if (failure) throw failure
}

async function serve(
  settings: KeeperSettings,
  supervisor: Supervisor,
  defer: Defer,
  fail: (error: unknown) => void,
): Promise<void> {
  const { signal } = supervisor
  const network = await readFoundingFile(settings.network)
  const { name, keys } = await openKeeperKeys(settings.key)
  const witnesses = (settings.witness ?? []).map(parseWitness)
  const began = performance.now()
  const storage = await openStore(settings.data)
  const log = loggerFor(name, settings.logLevel, supervisor.logFile, defer)
  defer(() => storage.close())

  const transport = new Libp2pTransport()
  let relink = async (): Promise<void> => {}
  const keeper = await Keeper.open({
    network,
    name,
    signers: keys.map(({ signer }) => signer),
    ports: { ...localPorts, verifier: threadedVerifier, storage, transport, logger: log },
    onLinks: () => void relink().catch(fail),
    onFailure: (error) =>
      fail(new InputError('storage', `${settings.data}: ${messageOf(error)}. The keeper has stopped.`)),
  })
  log.info({ size: keeper.status().size, openMs: Math.round(performance.now() - began) }, 'store opened')
  const scout = new Scout(keeper, keys, settings.keeper, log, signal)
  const card = await ownCard(scout, keys, log, signal)
  if (!card) return
  const addresses = listenAddresses(card, settings, log)
  relink = () => {
    const key = keys.find(({ signer }) => signer.publicKey === keeper.linkSigner.publicKey) as Key
    return transport.update({
      network: network.id,
      key,
      listen: addresses.p2p,
      peers: scout.peers,
      receiver: keeper,
      log,
    })
  }

  defer(() => transport.close())
  defer(() => keeper.stop())
  await relink()
  keeper.start()
  const witnessing = new Witnessing(keeper, witnesses, log, signal)
  witnessing.run().catch(fail)
  await serveApi({ keeper, transport, witnessing, settings, addresses, log, defer })
  defer(await serveAdmin(settings.data, () => backupStore(storage)))
  log.info({ network: network.name, fingerprint: fingerprintOf(network), ...addresses }, 'listening')
  supervisor.onListening()

  while (await pause(signal)) if (scout.isNeeded) await scout.look().then(relink)
  log.info({}, 'stopping')
}

/** A newcomer's store does not name it yet, so it waits until some keeper's registry does. */
async function ownCard(
  scout: Scout,
  keys: readonly Key[],
  log: Logger,
  signal: AbortSignal,
): Promise<Card | undefined> {
  const { name } = keys[0] as Key
  const isOurs = ({ key }: Card): boolean => keys.some(({ signer }) => signer.publicKey === key)
  const find = (): Card | undefined => {
    const { keepers } = scout.registry
    const latest = keepers.at(name, LATEST) ?? keepers.ever(name).at(-1)
    return keepers.ever(name).some(({ value }) => isOurs(value)) ? latest?.value : undefined
  }
  if (!find()) await scout.look()
  if (!find()) log.warn({}, 'no registry in reach names this keeper with this key; waiting for the motion that adds it')
  while (!find() && (await pause(signal))) await scout.look()
  return find()
}

/** False once the keeper is to stop. */
function pause(signal: AbortSignal): Promise<boolean> {
  return sleep(SCOUT_MS, true, { signal }).catch(() => false)
}

function loggerFor(keeper: string, level = 'info', file: string | undefined, defer: Defer): Logger {
  const destination = pino.destination({ dest: file ?? 2, sync: true, mkdir: true, maxLength: LOG_BUFFER_BYTES })
  // A log that cannot be written is no reason to stop sealing.
  destination.on('error', () => {})
  const formatters = { level: (label: string) => ({ level: label }) }
  const log = pino({ level, base: { keeper }, timestamp: pino.stdTimeFunctions.isoTime, formatters }, destination)
  defer(() => {
    log.level = 'silent'
    if (file) destination.end()
  })
  return log
}
