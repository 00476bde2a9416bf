// An operator's view of a running network: the registry as a seal proves it, and a way to get a motion sealed.

import type { Identity } from '../../protocol/crypto/signature.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { AuditaError, InputError, messageOf, UnreachableError } from '../../protocol/errors.js'
import type { Message } from '../../protocol/record/message.js'
import type { Card, Network } from '../../protocol/registry/founding.js'
import { LATEST } from '../../protocol/registry/history.js'
import { type Change, changesKeepers, draftMotion, enact, type Motion } from '../../protocol/registry/motion.js'
import type { Registry, SealedChange } from '../../protocol/registry/registry.js'
import { KeeperLink } from '../client/keeper-link.js'
import { RegistryFollower, type SealedHead } from '../client/registry-follower.js'
import { PATIENCE_MS, poll } from '../poll.js'

/** How long the other keepers get once one has answered. */
const STRAGGLER_MS = 1_000
/** How long one keeper gets to have a motion sealed, before the next is handed it too. */
const TURN_MS = 5_000

export interface Enacted {
  readonly id: Hex
  readonly index: number
  readonly epoch: number
}

export class Session {
  /** The latest seal that any keeper has shown. */
  head: SealedHead | undefined
  private readonly follower: RegistryFollower
  private readonly given: Pick<Card, 'name' | 'http'>[]

  /** @param addresses `NAME=URL` for each keeper that is not where the founding file or the registry says */
  constructor(
    readonly network: Network,
    readonly identity?: Identity,
    addresses: readonly string[] = [],
    private readonly signal?: AbortSignal,
  ) {
    this.follower = new RegistryFollower(network)
    this.given = addresses.map(parseKeeperAddress)
  }

  get registry(): Registry {
    return this.follower.registry
  }

  /** To each keeper that is known of, our own first. */
  links(signal: AbortSignal | undefined = this.signal): KeeperLink[] {
    const cards = [...this.registry.keepersAt(LATEST), ...this.given]
    const isOwn = ({ name }: KeeperLink): number => Number(name === this.identity?.name)
    return [...new Map(cards.map((card) => [card.name, card])).values()]
      .map((card) => new KeeperLink(card, { identity: this.identity, signal }))
      .sort((a, b) => isOwn(b) - isOwn(a))
  }

  /** Asks every keeper, since any one may be behind. Gives those that answered. */
  async sync(): Promise<KeeperLink[]> {
    const abort = new AbortController()
    const giveUp = (): void => abort.abort()
    this.signal?.addEventListener('abort', giveUp)
    const asked = this.links(abort.signal).map((link) => this.syncWith(link).then(() => link.name))
    let timer: NodeJS.Timeout | undefined
    const first = Promise.any(asked).then(() => (timer = setTimeout(giveUp, STRAGGLER_MS)))
    const [outcome] = await Promise.allSettled([first, ...asked])
    clearTimeout(timer)
    this.signal?.removeEventListener('abort', giveUp)
    if (outcome.status === 'rejected') throw failureOfAll(outcome.reason.errors)
    const answered = await Promise.all(asked.map((answer) => answer.catch(() => undefined)))
    return this.links().filter(({ name }) => answered.includes(name))
  }

  /** Asks the keepers only for a change of keepers, which names the set that it changes. */
  async draft(changes: readonly Change[], expires: number): Promise<Motion> {
    const motion = draftMotion(changes, expires)
    if (changesKeepers(motion)) await this.sync()
    return this.registry.bind(motion)
  }

  /**
   * Returns once the motion is sealed and has taken hold.
   * @param successor the keeper under the new key that the motion gives it
   */
  async enact(motion: Motion, keeper: Identity, successor?: Identity): Promise<Enacted> {
    if (!this.network.public && !successor && retires(motion.changes, keeper.name)) {
      const cause = `the motion retires the key of ${keeper.name}, which could then not read whether it was sealed`
      const mend =
        'Endorse it, and let another keeper enact it; or, for a rotation, add the new key with a second --key.'
      throw new InputError('usage', `${cause}. ${mend}`)
    }
    const links = await this.sync()
    const { seal, epoch } = this.head as SealedHead
    const message = enact(motion, keeper, Date.now())
    this.registry.checkMotion(message, { index: seal.size, epoch: epoch + 1, sealedAt: Date.now() })
    const { index, leaf, refusal } = await this.seal(message, links, successor)
    if (refusal !== null)
      throw new InputError('refused-motion', `the motion was sealed, and changed nothing: ${refusal}`)
    return { id: message.id, index, epoch: leaf.epoch }
  }

  /** Where a message is sealed, by a proof: an index that a keeper merely stated could aim an erasure elsewhere. */
  async indexOf(id: Hex): Promise<number> {
    const proved = this.links().map(async (link) => this.follower.checkProof(id, await link.proof(id), link))
    try {
      return (await Promise.any(proved)).index
    } catch (error) {
      throw failureOfAll((error as AggregateError).errors)
    }
  }

  // Each keeper in turn is handed the message, so one that sits on it delays it and no more.
  private async seal(message: Message, links: readonly KeeperLink[], successor?: Identity): Promise<SealedChange> {
    const refusals = new Map<string, InputError>()
    const find = (): SealedChange | undefined =>
      this.registry.changes.findLast(({ leaf }) => leaf.message.id === message.id)
    let turn = 0
    await poll(async () => {
      const link = links[turn++ % links.length] as KeeperLink
      await this.offer(message, link, successor).catch((error) => {
        if (!(error instanceof AuditaError)) throw error
        if (error instanceof InputError) refusals.set(link.name, error)
      })
      return find() !== undefined || refusals.size === links.length
    })
    const change = find()
    if (change) return change
    if (refusals.size === links.length) throw failureOfAll([...refusals.values()])
    const cause = `the motion is not sealed after ${PATIENCE_MS / 1000} s, and may yet be`
    throw new UnreachableError('not-sealed', `${cause}. See with \`audita status\` whether a quorum of keepers is up.`)
  }

  private async offer(message: Message, link: KeeperLink, successor?: Identity): Promise<void> {
    const [result] = (await link.submit([{ body: message.bytes, payload: null }])).results
    if (result?.status === 'refused' && !result.retry) throw new InputError(result.code, result.message)
    try {
      if (result?.status === 'accepted') await link.lookup([message.id], TURN_MS)
      await this.syncWith(link)
    } catch (error) {
      if (!successor || !(error instanceof InputError) || error.code !== 'bad-credential') throw error
      const card = { name: link.name, http: link.url }
      await this.syncWith(new KeeperLink(card, { identity: successor, signal: this.signal }))
    }
  }

  private async syncWith(link: KeeperLink): Promise<void> {
    const head = await this.follower.sync(link)
    if (head.seal.size >= (this.head?.seal.size ?? 0)) this.head = head
  }
}

export function retires(changes: readonly Change[], keeper: string): boolean {
  return changes.some(
    (each) => (each.type === 'rotate-keeper' || each.type === 'remove-keeper') && each.name === keeper,
  )
}

function parseKeeperAddress(text: string): Pick<Card, 'name' | 'http'> {
  const [, name, http] = /^([^=]+)=(https?:\/\/.+)$/.exec(text) ?? []
  if (name && http) return { name, http }
  throw new InputError('usage', `--keeper must read NAME=URL, such as insurer=https://keeper.example.org, not ${text}`)
}

/** A keeper that answered and refused says more than those that did not answer. */
function failureOfAll(errors: readonly unknown[]): unknown {
  const refusal = errors.find((error) => !(error instanceof UnreachableError))
  if (refusal instanceof InputError && refusal.code === 'no-credential') {
    return new InputError(refusal.code, "the network is private. Give a member's or a keeper's key with --key.")
  }
  const causes = errors.map((error) => `\n  ${messageOf(error)}`).join('')
  return refusal ?? new UnreachableError('unreachable', `no keeper answered. Are they running?${causes}`)
}
