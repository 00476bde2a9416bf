// What a keeper does over HTTP while libp2p gets it nowhere. A newcomer, or one that was away for long, may know only
// keepers that have since moved or changed keys; the registry, which it can check, says where they are now.
import type { Logger } from 'pino'
import type { Keeper } from '../../keeper/keeper.js'
import { attemptAsync } from '../../protocol/attempt.js'
import { type Submission, splitBatches } from '../../protocol/record/submission.js'
import type { Card } from '../../protocol/registry/founding.js'
import { LATEST } from '../../protocol/registry/history.js'
import type { Registry } from '../../protocol/registry/registry.js'
import type { KeeperLink } from '../client/keeper-link.js'
import type { Key } from '../files/key-file.js'
import { Session } from '../operator/session.js'

export class Scout {
  /** One for each key, since a private network lets in only the one in force. */
  private readonly sessions: Session[]
  /** By keeper, the bodies that it has taken from us. */
  private readonly handed = new Map<string, WeakSet<Uint8Array>>()

  constructor(
    private readonly keeper: Keeper,
    keys: readonly Key[],
    addresses: readonly string[] | undefined,
    private readonly log: Logger,
    signal: AbortSignal,
  ) {
    const { network } = keeper
    this.sessions = keys.map(
      ({ name, signer }) => new Session(network, { network: network.id, name, signer }, addresses, signal),
    )
  }

  /** The keeper's own, unless a later one has been seen. */
  get registry(): Registry {
    const seen = this.sessions.map(({ registry }) => registry)
    return seen.reduce((latest, each) => (each.head > latest.head ? each : latest), this.keeper.registry)
  }

  get peers(): Card[] {
    const { registry } = this
    return [...this.keeper.peers(), ...(registry === this.keeper.registry ? [] : registry.keepersAt(LATEST))]
  }

  /** Whether the keeper lacks a link, or a place in the registry. */
  get isNeeded(): boolean {
    const { peers, state } = this.keeper.status()
    return state === 'observing' || (state !== 'voting' && peers.length < this.keeper.peers().length) || this.isAlone
  }

  async look(): Promise<void> {
    await Promise.all(this.sessions.map((session) => this.attempt('registry not fetched', () => session.sync())))
    if (this.isAlone || this.keeper.status().state === 'observing') await this.handOver()
  }

  private get isAlone(): boolean {
    return this.keeper.status().peers.length === 0 && this.keeper.peers().length > 0
  }

  // A keeper that was removed, or is cut off, has still promised what it accepted.
  private async handOver(): Promise<void> {
    const others = this.sessions[0]?.links().filter(({ name }) => name !== this.keeper.name) ?? []
    await Promise.all(others.map((link) => this.attempt('accepted messages not handed over', () => this.handTo(link))))
  }

  private async handTo(link: KeeperLink): Promise<void> {
    const taken = this.handed.get(link.name) ?? new WeakSet()
    this.handed.set(link.name, taken)
    const owed = (): Submission[] => this.keeper.unsealed().filter(({ body }) => !taken.has(body))
    const batches = splitBatches(owed())
    for (const batch of batches) {
      const { results } = await link.submit(batch)
      for (const [i, { body }] of batch.entries()) {
        const result = results[i]
        if (result && (result.status !== 'refused' || !result.retry)) taken.add(body)
      }
    }
    if (batches.length > 0 && owed().length === 0) this.log.info({ peer: link.name }, 'accepted messages handed over')
  }

  private async attempt(failure: string, work: () => Promise<unknown>): Promise<void> {
    const outcome = await attemptAsync(work)
    if (outcome instanceof Error) this.log.debug({ cause: outcome.message }, failure)
  }
}
