// The keepers that a client talks to, and what it has verified of the registry.
import { setMaxListeners } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Identity } from '../../protocol/crypto/signature.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { AuditaError, InputError, messageOf, UnreachableError } from '../../protocol/errors.js'
import { stakeholderOf } from '../../protocol/record/names.js'
import { type Card, faultsToleratedBy, type Network } from '../../protocol/registry/founding.js'
import { LATEST } from '../../protocol/registry/history.js'
import type { Registry } from '../../protocol/registry/registry.js'
import { formatNote } from '../../protocol/tlog/note.js'
import { BusyError } from './http.js'
import { KeeperLink } from './keeper-link.js'
import type { Sealed } from './outbox/parcel.js'
import type { Store } from './outbox/store.js'
import type { Table } from './outbox/table.js'
import { RegistryFollower } from './registry-follower.js'

export interface Proof extends Sealed {
  /** The cosigned checkpoint that the message was proved to be in. */
  readonly checkpoint: string
  readonly cosigners: readonly string[]
}

export interface KeepersOptions {
  readonly network: Network
  readonly identity: Identity
  /** Each a keeper's name, its address, or `name=address`. */
  readonly chosen: readonly string[]
  readonly onProblem: (problem: AuditaError) => void
}

/** What lets a client sign and deliver after a restart, before any keeper has answered. */
interface Known {
  readonly cards: readonly Card[]
  readonly mandate: Hex | null
}

const FIRST_PAUSE_MS = 50
const LONGEST_PAUSE_MS = 5_000

export class Keepers {
  /** In order of preference. */
  links: KeeperLink[] = []
  private readonly follower: RegistryFollower
  private readonly closer = new AbortController()
  private readonly known: Table<Known>
  private readonly restUntil = new Map<string, number>()

  constructor(
    private readonly options: KeepersOptions,
    store: Store,
  ) {
    setMaxListeners(0, this.closing)
    this.follower = new RegistryFollower(options.network)
    this.known = store.table('registry')
    this.relink()
  }

  get closing(): AbortSignal {
    return this.closer.signal
  }

  get registry(): Registry {
    return this.follower.registry
  }

  get cards(): readonly Card[] {
    return this.known.get('known')?.cards ?? this.options.network.keepers
  }

  get mandate(): Hex | null {
    return this.known.get('known')?.mandate ?? null
  }

  /** How many keepers may crash or lie. */
  get faults(): number {
    return faultsToleratedBy(this.cards.length)
  }

  /** Among this many keepers that say one thing, one is honest. */
  get enough(): number {
    return this.faults + 1
  }

  /** Follows the registry at this keeper. */
  async sync(link: KeeperLink): Promise<void> {
    await this.follower.sync(link)
    const { registry } = this
    const { name } = this.options.identity
    // A keeper that has not reached the enrolment yet must not make the client forget what it knew.
    if (registry.members.ever(name).length === 0) return
    const known = { cards: registry.keepersAt(LATEST), mandate: registry.mandates.at(name, LATEST)?.since.id ?? null }
    if (JSON.stringify(known) === JSON.stringify(this.known.get('known'))) return
    this.known.set('known', known)
    this.relink()
  }

  async prove(id: Hex, link: KeeperLink): Promise<Proof> {
    const { index, seal } = await this.follower.checkProof(id, await link.proof(id), link)
    return { id, index, checkpoint: formatNote(seal), cosigners: seal.cosigners }
  }

  /** Asks one keeper after another. If all fail, a refusal is thrown before a silence. */
  async first<T>(ask: (link: KeeperLink) => Promise<T>): Promise<T> {
    const failures: unknown[] = []
    for (const link of this.links) {
      try {
        return await ask(link)
      } catch (error) {
        failures.push(error)
      }
    }
    throw failures.find((failure) => !(failure instanceof UnreachableError)) ?? noAnswer(failures)
  }

  /** Tells the client's owner, and notes a keeper's wish to be left alone. */
  report(error: unknown, link?: KeeperLink): void {
    if (this.closing.aborted) return
    if (link && error instanceof BusyError) this.restUntil.set(link.name, performance.now() + error.retryAfterMs)
    this.options.onProblem(
      error instanceof AuditaError ? error : new InputError('unexpected', messageOf(error), { cause: error }),
    )
  }

  isResting(link: KeeperLink): boolean {
    return performance.now() < (this.restUntil.get(link.name) ?? 0)
  }

  /** Waits longer for each failure in a row, by a random share, so that a fleet does not return all at once. */
  backOff(failures: number): Promise<void> {
    return this.pause(Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS) * (0.5 + Math.random() / 2))
  }

  pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.closing }).catch(() => undefined)
  }

  close(): void {
    this.closer.abort()
  }

  private relink(): void {
    const { identity, chosen } = this.options
    const isOwn = ({ name }: Card): number => Number(name === stakeholderOf(identity.name))
    const cards =
      chosen.length > 0
        ? chosen.map((choice) => this.cardOf(choice))
        : this.cards.toSorted((a, b) => isOwn(b) - isOwn(a))
    const distinct = new Map(cards.map((card) => [card.name, card]))
    this.links = [...distinct.values()].map((card) => new KeeperLink(card, { identity, signal: this.closing }))
  }

  private cardOf(choice: string): Pick<Card, 'name' | 'http'> {
    const [, name, http] = /^([^=/]+)=(https?:\/\/.+)$/.exec(choice) ?? []
    if (name && http) return { name, http }
    const cards = [...this.cards, ...this.options.network.keepers]
    const card = cards.find((each) => each.name === choice || each.http === choice.replace(/\/+$/, ''))
    if (card) return card
    const names = this.cards.map((each) => each.name).join(', ')
    throw new InputError(
      'unknown-keeper',
      `${choice} is not a keeper of this network. Give one of ${names}, or NAME=URL.`,
    )
  }
}

export function noAnswer(failures: readonly unknown[]): UnreachableError {
  return new UnreachableError('unreachable', ['too few keepers answered:', ...failures.map(messageOf)].join('\n  '))
}
