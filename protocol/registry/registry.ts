// Who may sign, and under which rules, in every epoch: the founding file with the chain of changes applied.
import type { Equivocation } from '../agreement/equivocation.js'
import { domain, sha256Hex } from '../crypto/hash.js'
import { compareText, type Hex } from '../encoding/bytes.js'
import { encodeCbor } from '../encoding/cbor.js'
import type { Value } from '../encoding/value.js'
import { AuditaError, InputError, IntegrityError } from '../errors.js'
import type { ChangeLeaf } from '../record/leaf.js'
import { isSignedBy, type Message } from '../record/message.js'
import { Allowance } from './allowance.js'
import { type Card, type Network, quorumOf } from './founding.js'
import { type Enactment, History, LATEST, type Term } from './history.js'
import { MOTION_ALLOWANCE, MOTION_RESERVE_BYTES } from './limits.js'
import { changesKeepers, checkKeys, isEndorsedBy, type Motion, motionId, motionIn, needsQuorum } from './motion.js'
import { applyChange, refuse, STANDARD, type Write } from './rules.js'

const taggedKeepers = domain('keepers')

export interface Member {
  readonly key: Hex
  readonly role: 'principal' | 'bridge' | 'reader'
}

export interface RegisteredStandard {
  readonly name: string
  readonly text: string
}

export interface SealedChange {
  readonly index: number
  readonly leaf: ChangeLeaf
  /** Why the motion changed nothing, if so. */
  readonly refusal: string | null
}

export class Registry {
  readonly keepers = new History<Card>()
  readonly members = new History<Member>()
  /** By principal. A term's `since.id` is what a first command cites. */
  readonly mandates = new History<string>()
  /** By actuator. */
  readonly reporters = new History<readonly string[]>()
  readonly standards = new History<RegisteredStandard>()
  /** By principal. */
  readonly policies = new History<Value>()
  readonly stacks = new History<Hex>()
  /** @internal By `keeper/name`. */
  readonly holds = new History<{ from: number; to: number | null; reason: string }>()
  /** @internal The reason, by log index. */
  readonly erasures = new History<string>()
  /** @internal By signer and kind. */
  readonly equivocations = new History<{ signer: string; proof: Equivocation }>()
  /** @internal By keeper, the bytes of motions that it may still have sealed. Keepers hold proposals to it. */
  readonly allowance = new Allowance(MOTION_ALLOWANCE)
  private readonly motions = new History<true>()
  private readonly sealed: SealedChange[] = []

  constructor(readonly network: Network) {
    const endorsers = network.keepers.map(({ name }) => name)
    const founding: Enactment = { index: 0, id: network.id, epoch: 0, sealedAt: 0, by: '', endorsers }
    for (const card of network.keepers) this.keepers.set(card.name, card, founding)
  }

  /** Every change so far, in log order. */
  get changes(): readonly SealedChange[] {
    return this.sealed
  }

  /** The log index of the latest change; 0 if there is none. */
  get head(): number {
    return this.sealed.at(-1)?.index ?? 0
  }

  /** The keepers that agree on, and seal, this epoch; sorted by name. */
  keepersAt(epoch: number): Card[] {
    const cards = [...this.keepers.allAt(epoch).values()].map(({ value }) => value)
    return cards.sort((a, b) => compareText(a.name, b.name))
  }

  /**
   * Ties a motion that changes the keepers to the set as it now is; call it before anyone endorses. Otherwise a
   * made-up log could replay the real removals, leave out the additions, and end with one keeper as its quorum.
   */
  bind(motion: Motion): Motion {
    if (!changesKeepers(motion)) return motion
    const set = this.keepersAt(LATEST).map(({ name, key }) => [name, key])
    return { ...motion, keepers: sha256Hex(taggedKeepers(encodeCbor(set))) }
  }

  standardAt(epoch: number): Term<RegisteredStandard> | undefined {
    return this.standards.at(STANDARD, epoch)
  }

  erasureOf(index: number): Term<string> | undefined {
    return this.erasures.at(String(index), LATEST)
  }

  hasEquivocated(signer: string, kind: Equivocation['kind']): boolean {
    return this.equivocations.at(`${signer} ${kind}`, LATEST) !== undefined
  }

  /** The key under which a message must verify to be sealed in `epoch`. Refuses an author with no right to sign it. */
  keyFor(message: Pick<Message, 'network' | 'author' | 'kind' | 'subject'>, epoch: number): Hex {
    const { network, author, kind, subject } = message
    if (network !== this.network.id) throw new InputError('wrong-network', 'the message is signed for another network')
    if (kind === 'registry') {
      const keeper = this.keepers.at(author, epoch)
      if (!keeper) throw new InputError('unknown-author', `${author} is not a keeper`)
      return keeper.value.key
    }
    const member = this.members.at(author, epoch)?.value
    if (!member) {
      const wasRevoked = this.members.ever(author).some(({ since }) => since.epoch < epoch)
      if (wasRevoked) throw new InputError('revoked-author', `${author} has been revoked`)
      throw new InputError('unknown-author', `${author} is not enrolled; its keeper must enrol it first`)
    }
    if (member.role === 'reader') throw new InputError('not-allowed', `${author} is enrolled only to read`)
    if (subject !== null && member.role !== 'bridge') {
      throw new InputError('not-allowed', `${author} is not enrolled as a bridge, and may sign only for itself`)
    }
    return member.key
  }

  /** Refuses a message that may not be sealed in `epoch` for its author or its signature. */
  checkMessage(message: Message, epoch: number): void {
    if (!isSignedBy(message, this.keyFor(message, epoch))) {
      throw new InputError('bad-signature', `the signature is not that of ${message.author}`)
    }
  }

  /**
   * Takes the next change in the chain. A motion that breaks a rule stays in the chain and changes nothing: two
   * that are each good may conflict once they are put in order, and both have been promised a place in the log.
   */
  apply(index: number, leaf: ChangeLeaf): SealedChange {
    const last = this.sealed.at(-1)?.leaf
    if (leaf.previous !== this.head || index <= this.head || leaf.epoch < (last?.epoch ?? 1)) {
      throw new IntegrityError(
        'broken-registry',
        `the registry change at ${index} does not follow the one at ${this.head}`,
      )
    }
    const change = { index, leaf, refusal: this.attempt(index, leaf, { keep: true }) }
    this.sealed.push(change)
    this.allowance.spend(leaf.message.author, leaf.message.bytes.length, leaf.sealedAt)
    return change
  }

  /** @internal Refuses, with the reason, a registry message that would change nothing if it were sealed next, or must wait. */
  checkMotion(message: Message, next: { index: number; epoch: number; sealedAt: number }): void {
    checkKeys(motionIn(message))
    const refusal = this.attempt(next.index, { ...next, message }, { keep: false })
    if (refusal !== null) refuse(refusal)
    const { author, bytes } = message
    // The allowance runs on the log's time, which stays ahead of clocks that have been put back.
    const time = Math.max(next.sealedAt, this.sealed.at(-1)?.leaf.sealedAt ?? 0)
    const minutes = Math.ceil(this.allowance.waitFor(author, bytes.length + MOTION_RESERVE_BYTES, time) / 60_000)
    if (minutes > 0) refuse(`${author} has used up its allowance of motions; enact this one in ${minutes} min`)
  }

  private attempt(
    index: number,
    { epoch, sealedAt, message }: Pick<ChangeLeaf, 'epoch' | 'sealedAt' | 'message'>,
    { keep }: { keep: boolean },
  ): string | null {
    const undo: (() => void)[] = []
    let refusal: string | null = null
    try {
      this.checkMessage(message, epoch)
      const motion = motionIn(message)
      const { id: network } = this.network
      const keepers = this.keepersAt(epoch)
      const endorsers = keepers
        .filter(({ name, key }) => name === message.author || isEndorsedBy(network, motion, name, key))
        .map(({ name }) => name)
      const quorum = quorumOf(keepers.length)
      if (motion.changes.some(needsQuorum) && endorsers.length < quorum) {
        refuse(`the motion binds others, so it needs ${quorum} keepers behind it, and it has ${endorsers.length}`)
      }
      if (sealedAt > motion.expires) refuse('the motion has expired')
      const id = motionId(network, motion)
      if (this.motions.at(id, LATEST)) refuse('the motion has been enacted already')
      if (this.bind(motion).keepers !== motion.keepers) {
        refuse('the keepers have changed since the motion was proposed; propose it again')
      }

      const since: Enactment = { index, id: message.id, epoch, sealedAt, by: message.author, endorsers }
      const write: Write = (history, name, value) => undo.push(history.set(name, value, since))
      write(this.motions, id, true)
      for (const change of motion.changes) applyChange(this, change, since, write)
    } catch (error) {
      if (!(error instanceof AuditaError)) throw error
      refusal = error.message
    }
    if (refusal !== null || !keep) for (const step of undo.reverse()) step()
    return refusal
  }
}
