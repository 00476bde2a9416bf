// A whole network on one machine, with every key in one folder: for trials, tests and benchmarks.
//
//   network.json    keys/operator.key    keys/operator/agent.key    data/operator/    logs/operator.log
import { readdir } from 'node:fs/promises'
import { join } from 'node:path'

import { type Identity, randomSeed, signerFromSeed } from '../../protocol/crypto/signature.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { InputError, UnreachableError } from '../../protocol/errors.js'
import { stakeholderOf } from '../../protocol/record/names.js'
import { type Card, type Network, quorumOf } from '../../protocol/registry/founding.js'
import { LATEST } from '../../protocol/registry/history.js'
import { type Change, endorse, needsQuorum } from '../../protocol/registry/motion.js'
import type { Member } from '../../protocol/registry/registry.js'
import { KeeperLink } from '../client/keeper-link.js'
import { readFoundingFile } from '../files/founding-file.js'
import { readKeyFile, writeKeyFile } from '../files/key-file.js'
import { foundNetwork, type Terms, writeFoundingFile } from '../operator/ceremony.js'
import { enrolment } from '../operator/drafts.js'
import { type Enacted, retires, Session } from '../operator/session.js'
import { PATIENCE_MS, poll } from '../poll.js'
import { LOOPBACK } from './address.js'
import { createStore } from './data-folder.js'
import { DEFAULT_TERMS, LOCAL_KEEPERS } from './defaults.js'
import { freePorts } from './free-ports.js'
import { inOwnProcess, type Launch, type Launched } from './launch.js'
import type { KeeperSettings } from './settings.js'

/** How long a running keeper gets to learn of a seal that another has shown. */
const SPREAD_MS = 10_000

export interface LocalOptions extends Partial<Terms> {
  readonly keepers?: readonly string[]
  /** By default, each keeper runs in a process of its own. */
  readonly launch?: Launch
  /** The address in a keeper's card, at which it also listens; by default loopback. */
  readonly hostOf?: (keeper: string) => string
}

export interface Enrolled {
  readonly identity: Identity
  readonly keyFile: string
  /** The id that its first command cites. */
  readonly mandate: Hex
}

export class LocalNetwork {
  private readonly running = new Map<string, Launched>()
  private readonly sessions = new Map<string, Session>()
  private cards: readonly Card[]

  private constructor(
    readonly folder: string,
    readonly network: Network,
    private readonly options: LocalOptions,
  ) {
    this.cards = network.keepers
  }

  static async found(folder: string, options: LocalOptions = {}): Promise<LocalNetwork> {
    const { keepers = LOCAL_KEEPERS, hostOf = () => LOOPBACK } = options
    const ports = await freePorts(2 * keepers.length)
    const parties = keepers.map((name) => ({ name, seed: randomSeed() }))
    const cards = parties.map(({ name, seed }) => ({
      name,
      key: signerFromSeed(seed).publicKey,
      http: `http://${hostOf(name)}:${ports.pop()}`,
      p2p: `/ip4/${hostOf(name)}/tcp/${ports.pop()}`,
    }))
    const { name = 'local', epochMs = DEFAULT_TERMS.epochMs, heartbeatMs = DEFAULT_TERMS.heartbeatMs } = options
    const network = foundNetwork(cards, { name, public: options.public ?? true, epochMs, heartbeatMs })
    const local = new LocalNetwork(folder, network, options)
    await writeFoundingFile(local.networkFile, network)
    await Promise.all(parties.map(({ name, seed }) => writeKeyFile(local.keyFile(name), name, seed)))
    await Promise.all(keepers.map((keeper) => createStore(local.settings(keeper).data)))
    return local
  }

  static async open(folder: string, options: Pick<LocalOptions, 'launch'> = {}): Promise<LocalNetwork> {
    return new LocalNetwork(folder, await readFoundingFile(join(folder, 'network.json')), options)
  }

  get networkFile(): string {
    return join(this.folder, 'network.json')
  }

  get keepers(): string[] {
    return this.cards.map(({ name }) => name)
  }

  get urls(): string[] {
    return this.cards.map(({ http }) => http)
  }

  url(keeper: string): string {
    const card = this.cards.find(({ name }) => name === keeper)
    if (!card) throw new InputError('unknown-keeper', `${keeper} is not a keeper; there are ${this.keepers.join(', ')}`)
    return card.http
  }

  keyFile(name: string): string {
    return join(this.folder, 'keys', `${name}.key`)
  }

  logFile(keeper: string): string {
    return join(this.folder, 'logs', `${keeper}.log`)
  }

  settings(keeper: string): KeeperSettings {
    const host = this.options.hostOf?.(keeper)
    const data = join(this.folder, 'data', keeper)
    return { network: this.networkFile, key: [this.keyFile(keeper)], data, listenHttp: host, listenP2p: host }
  }

  async identity(name: string): Promise<Identity> {
    return { network: this.network.id, name, signer: (await readKeyFile(this.keyFile(name))).signer }
  }

  link(keeper: string, identity?: Identity): KeeperLink {
    return new KeeperLink({ name: keeper, http: this.url(keeper) }, { identity })
  }

  pid(keeper: string): number | undefined {
    return this.running.get(keeper)?.pid
  }

  /** Starts one keeper or all, and waits until they are ready. With no quorum running, only until they listen. */
  async start(keeper?: string, settings: Partial<KeeperSettings> = {}): Promise<void> {
    const names = (keeper ? [keeper] : this.keepers).filter((name) => !this.running.has(name))
    try {
      await Promise.all(names.map((name) => this.launch(name, settings).listening))
      if (this.running.size >= quorumOf(this.cards.length)) await Promise.all(names.map((name) => this.ready(name)))
    } catch (error) {
      await Promise.all(names.map((name) => this.kill(name)))
      throw error
    }
  }

  /** Returns at once. */
  launch(keeper: string, settings: Partial<KeeperSettings> = {}): Launched {
    const { launch = inOwnProcess() } = this.options
    const launched = launch(keeper, { ...this.settings(keeper), ...settings }, this.logFile(keeper))
    this.running.set(keeper, launched)
    launched.listening.catch(() => undefined)
    void launched.ended.then(() => this.running.delete(keeper))
    return launched
  }

  async ready(keeper: string): Promise<void> {
    const link = this.link(keeper)
    const isReady = async (): Promise<boolean> => (await link.status().catch(() => undefined))?.ready === true
    if ((await poll(() => !this.running.has(keeper) || isReady())) && this.running.has(keeper)) return
    throw new UnreachableError('not-ready', `the keeper ${keeper} did not become ready; see ${this.logFile(keeper)}`)
  }

  /** Stops one keeper, or all, cleanly. */
  stop(keeper?: string): Promise<void> {
    return this.end(keeper, 'SIGTERM')
  }

  kill(keeper?: string): Promise<void> {
    return this.end(keeper, 'SIGKILL')
  }

  /** Settles when no keeper runs any more. */
  async ended(): Promise<void> {
    await Promise.all([...this.running.values()].map(({ ended }) => ended))
  }

  /** Has every keeper whose key is here endorse the changes, and returns once each running keeper has sealed them. */
  async enact(changes: readonly Change[], by?: string): Promise<Enacted> {
    const mover = await this.identity(
      by ?? this.keepers.find((name) => !retires(changes, name)) ?? (this.keepers[0] as string),
    )
    const session = this.sessions.get(mover.signer.publicKey) ?? new Session(this.network, mover)
    this.sessions.set(mover.signer.publicKey, session)
    let motion = await session.draft(changes, Date.now() + 2 * PATIENCE_MS)
    const keyFiles = changes.some(needsQuorum) ? await readdir(join(this.folder, 'keys')) : []
    for (const name of this.keepers.filter((name) => keyFiles.includes(`${name}.key`))) {
      motion = endorse(motion, await this.identity(name))
    }
    const enacted = await session.enact(motion, mover)
    this.cards = session.registry.keepersAt(LATEST)
    const staying = this.keepers.filter((name) => this.running.has(name) && !retires(changes, name))
    await Promise.all(
      staying.map((name) =>
        this.link(name, mover)
          .lookup([enacted.id], SPREAD_MS)
          .catch(() => undefined),
      ),
    )
    return enacted
  }

  /** Makes a key for each member, and has its own keeper enrol it. */
  async enrol(members: readonly { name: string; role?: Member['role']; mandate?: string }[]): Promise<Enrolled[]> {
    const keyed = members.map((member) => ({ ...member, seed: randomSeed() }))
    const motions = new Map<string, Change[]>()
    for (const { name, role = 'principal', mandate, seed } of keyed) {
      const changes = enrolment(name, signerFromSeed(seed).publicKey, role, mandate)
      motions.set(stakeholderOf(name), [...(motions.get(stakeholderOf(name)) ?? []), ...changes])
    }
    const keys = await Promise.all(keyed.map(({ name, seed }) => writeKeyFile(this.keyFile(name), name, seed)))
    const ids = new Map<string, Hex>()
    await Promise.all([...motions].map(async ([by, changes]) => ids.set(by, (await this.enact(changes, by)).id)))
    return keys.map(({ name, signer }) => ({
      identity: { network: this.network.id, name, signer },
      keyFile: this.keyFile(name),
      mandate: ids.get(stakeholderOf(name)) as Hex,
    }))
  }

  private async end(keeper: string | undefined, signal: 'SIGTERM' | 'SIGKILL'): Promise<void> {
    const ending = [...this.running].filter(([name]) => keeper === undefined || name === keeper)
    for (const [, launched] of ending) launched.end(signal)
    await Promise.all(ending.map(([, { ended }]) => ended))
  }
}
