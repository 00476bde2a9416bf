// Principals and operators. Unlike a real client they never send again what a keeper has accepted, so that each
// message rests on one keeper's promise.

import type { Outcome } from '../../keeper/answers.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { LIMITS } from '../../protocol/limits.js'
import { SALT_BYTES } from '../../protocol/record/payload.js'
import {
  type Draft,
  type SignedDraft,
  STREAM_START,
  type StreamPosition,
  signNext,
} from '../../protocol/record/stream.js'
import { type Change, draftMotion, enact, endorse, needsQuorum } from '../../protocol/registry/motion.js'
import { Registry } from '../../protocol/registry/registry.js'
import type { Host } from './host.js'
import type { World } from './world.js'

/** The keeper that enrols the principals and moves all motions. No run removes it or rotates its key. */
export const MOVER = 'k0'
export const AUTHORS = ['k0/a', 'k0/b', 'k0/c'] as const

const RETRY_MS = 400

export class Clients {
  /** By id: the hosts whose promise stands. */
  readonly promises = new Map<Hex, Set<Host>>()
  /** Authors that signed two messages for one place. */
  readonly equivocators = new Set<string>()
  /** Submissions that have been neither accepted nor refused for good. */
  open = 0
  private readonly streams = new Map<string, StreamPosition>()
  private readonly citable: Hex[] = []

  constructor(private readonly world: World) {}

  enrolment(): SignedDraft {
    const keyOf = (name: string): Hex => this.world.identity(name).signer.publicKey
    return this.motion(AUTHORS.map((name) => ({ type: 'enrol', name, key: keyOf(name), role: 'principal' })))
  }

  /** @param registry needed only for a second change of keepers */
  motion(changes: readonly Change[], registry = new Registry(this.world.network)): SignedDraft {
    const { world } = this
    let motion = registry.bind(draftMotion(changes, LIMITS.time, world.bytes(16)))
    const endorsers = changes.some(needsQuorum) ? world.network.keepers.filter(({ name }) => name !== MOVER) : []
    for (const { name } of endorsers) motion = endorse(motion, world.identity(name))
    const message = enact(motion, world.identity(MOVER), world.timeline.now)
    return { message, body: message.bytes, payload: null }
  }

  sign(author: string, draft: Draft, time = this.world.timeline.now): SignedDraft {
    const last = this.streams.get(author) ?? STREAM_START
    const signed = signNext(this.world.identity(author), last, draft, time, this.world.bytes(SALT_BYTES))
    this.streams.set(author, signed.message)
    return signed
  }

  /** A report that may cite one of the last messages that any keeper accepted. */
  report(author: string = this.world.random.pick(AUTHORS)): SignedDraft {
    const { random } = this.world
    const cites = this.citable.length > 0 && random.chance(50) ? [random.pick(this.citable.slice(-4))] : []
    return this.sign(author, { kind: 'report', to: [random.pick(AUTHORS)], cites, payload: random.integer(0, 999) })
  }

  equivocate(author: string): void {
    const last = this.streams.get(author) ?? STREAM_START
    this.send(this.report(author))
    this.streams.set(author, last)
    this.send(this.report(author))
    this.equivocators.add(author)
  }

  /** Goes from keeper to keeper while the refusals allow it. */
  send(signed: SignedDraft, tries = 6, hosts: readonly Host[] = this.world.hosts): void {
    const { random, timeline } = this.world
    const host = random.pick(hosts)
    let isAnswered = false
    const answer = (outcome?: Outcome): void => {
      if (isAnswered) return
      isAnswered = true
      this.open--
      if (outcome?.status === 'accepted') this.notePromise(outcome.id, host)
      else if (tries > 1 && (!outcome || (outcome.status === 'refused' && outcome.retry))) {
        this.open++
        timeline.after(RETRY_MS, () => {
          this.open--
          this.send(signed, tries - 1, hosts)
        })
      }
    }
    this.open++
    // A keeper that crashes gives no answer at all.
    timeline.after(RETRY_MS, answer)
    void host.keeper?.submit([signed]).then(({ results }) => answer(results[0]))
  }

  /** For a host that has lost its disk. */
  release(host: Host): void {
    for (const hosts of this.promises.values()) hosts.delete(host)
  }

  private notePromise(id: Hex, host: Host): void {
    this.citable.push(id)
    this.promises.set(id, (this.promises.get(id) ?? new Set()).add(host))
  }
}
