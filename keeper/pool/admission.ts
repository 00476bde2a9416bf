// The door of the pool. Batches from clients and from gossip take turns, and those that wait together have their
// signatures checked in one call. One group is checked at a time, so no message is verified twice.
import { equalBytes, type Hex } from '../../protocol/encoding/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { decodeMessage, type Message } from '../../protocol/record/message.js'
import { checkPayload, type Submission } from '../../protocol/record/submission.js'
import type { Outcome } from '../answers.js'
import type { Context } from '../context.js'
import { EPOCH_LIMITS } from '../limits.js'
import { refusalOf } from '../refusal.js'
import { badSignature, type Held, openSubmission, verifyAll } from './held.js'
import { Intake, type Job } from './intake.js'
import type { Pool } from './pool.js'
import { GOSSIP_SCALE, overloaded } from './quota.js'
import { citing, strandingOf } from './stranded.js'

export type Source = 'client' | 'gossip'

/** A message that lacks only the check of its signature. */
interface Doubtful {
  readonly held: Held
  /** Its position among the checks of its group. */
  readonly check: number
  /** Another copy of it is pooled or sealed. */
  readonly wasKnown: boolean
}

/** The signatures of one group. */
interface Checks {
  readonly list: Held[]
  readonly byId: Map<Hex, Doubtful>
}

/** A group whose signatures have just been checked. */
interface Verified {
  readonly source: Source
  readonly checks: Checks
  /** Whether an epoch was sealed meanwhile. If not, all that was read from the store before still holds. */
  readonly hasMoved: boolean
  /** What is to be gossiped. */
  readonly news: Held[]
}

export class Admission {
  private readonly intakes: Record<Source, Intake>
  /** Whether messages are being checked. */
  isRunning = false
  /** Groups in a row that have held only gossip. */
  private gossipTurns = 0

  constructor(
    private readonly context: Context,
    private readonly pool: Pool,
    private readonly isBehind: () => boolean,
  ) {
    const { queueBytes, queueMessages } = context.limits
    this.intakes = { gossip: new Intake(queueBytes), client: new Intake(queueBytes, queueMessages) }
  }

  /** What it calls accepted is in the pool and in the journal, and not yet on the disk. */
  admit(batch: readonly Submission[], source: Source): Promise<Outcome[]> {
    const { lifetime } = this.context
    if (lifetime.ended) return Promise.resolve(refuseAll(batch, lifetime.unavailable()))
    const answer = this.intakes[source].add(batch)
    if (answer && !this.isRunning) lifetime.run(() => this.run())
    return answer ?? Promise.resolve(refuseAll(batch, overloaded()))
  }

  /** Whether gossip waits behind the group that is being checked. */
  get hasBacklog(): boolean {
    return !this.intakes.gossip.isEmpty
  }

  /** Resolves once the gossip that has arrived so far is in the pool. */
  async drain(): Promise<void> {
    if (this.isRunning) await this.admit([], 'gossip')
  }

  private async run(): Promise<void> {
    this.isRunning = true
    const { gossip, client } = this.intakes
    let group: [Job, Source][] = []
    try {
      while (!gossip.isEmpty || !client.isEmpty) {
        group = this.nextGroup()
        await this.admitGroup(group)
      }
    } catch (error) {
      this.context.lifetime.fail(error)
      const left = [...group.map(([job]) => job), ...gossip.next(Infinity), ...client.next(Infinity)]
      for (const { batch, resolve } of left) resolve(refuseAll(batch, this.context.lifetime.unavailable()))
    }
    this.isRunning = false
  }

  /**
   * All other keepers' clients come by gossip. If its own got as many turns, an overloaded keeper would go on promising
   * while the gossip, and every proposal behind it, waited longer and longer. Yet gossip must not shut them out.
   */
  private nextGroup(): [Job, Source][] {
    const { gossip, client } = this.intakes
    const group = gossip.next().map((job): [Job, Source] => [job, 'gossip'])
    if (!gossip.isEmpty && ++this.gossipTurns <= this.context.wire.connected().length) return group
    this.gossipTurns = 0
    return [...group, ...client.next().map((job): [Job, Source] => [job, 'client'])]
  }

  private async admitGroup(group: readonly [Job, Source][]): Promise<void> {
    const { context, pool } = this
    const checks: Checks = { list: [], byId: new Map() }
    const screened = group.map(([{ batch }, source]) => batch.map((each) => this.screen(each, source, checks)))
    const tip = context.ledger.tip
    const verified = await verifyAll(context, checks.list)
    if (context.lifetime.ended) throw context.lifetime.unavailable()
    const hasMoved = context.ledger.tip !== tip
    const news: Held[] = []
    const outcomes = group.map(([, source], i) =>
      (screened[i] ?? []).map((each) =>
        'status' in each ? each : this.decide(each, verified[each.check] === true, { source, hasMoved, news, checks }),
      ),
    )
    pool.commit()
    context.wire.gossipMessages(news)
    for (const [i, [job]] of group.entries()) job.resolve(outcomes[i] ?? [])
  }

  /** Settles all that can be settled without the signature, which costs more than the rest together. */
  private screen({ body, payload }: Submission, source: Source, checks: Checks): Outcome | Doubtful {
    let message: Message | undefined
    try {
      message = decodeMessage(body)
      const known = this.standingOf(message)
      if (known && (source === 'gossip' || this.isCopy(message, known))) {
        if (source === 'client' && known.status === 'accepted') checkPayload(message, payload)
        return known
      }
      const held = openSubmission(this.context, message, payload)
      if (!known) this.checkRoom(held, source, (id) => checks.byId.has(id))
      const twin = checks.byId.get(message.id)
      const check = twin && equalBytes(twin.held.body, body) ? twin.check : checks.list.push(held) - 1
      const doubtful = { held, check, wasKnown: known !== undefined }
      checks.byId.set(message.id, doubtful)
      return doubtful
    } catch (error) {
      return refusalOf(message?.id ?? null, error, this.isBehind())
    }
  }

  private decide(
    { held, wasKnown }: Doubtful,
    isSigned: boolean,
    { source, hasMoved, news, checks }: Verified,
  ): Outcome {
    const { ledger, clock } = this.context
    const { message } = held
    try {
      if (hasMoved && ledger.registry.keyFor(message, ledger.next) !== held.key) {
        throw new InputError('unavailable', `the key of ${message.author} changed just now; send the message again`)
      }
      if (!isSigned) throw badSignature(message)
      const known = hasMoved || wasKnown || this.pool.get(message.id) ? this.standingOf(message) : undefined
      if (known) return known
      this.checkRoom(held, source, (id) => !hasMoved && !checks.byId.has(id))
      if (source === 'client' && message.kind === 'registry') {
        ledger.registry.checkMotion(message, { index: ledger.tip.tree.size, epoch: ledger.next, sealedAt: clock.now() })
      }
    } catch (error) {
      return refusalOf(message.id, error, this.isBehind())
    }
    this.pool.hold(held)
    if (source === 'client') news.push(held)
    return { id: message.id, status: 'accepted' }
  }

  /** @param isGranted tells the citations that need not be looked up */
  private checkRoom(held: Held, source: Source, isGranted: (id: Hex) => boolean): void {
    const { clock, limits } = this.context
    const lead = held.message.time - clock.now()
    if (lead > (source === 'client' ? limits : EPOCH_LIMITS).leadMs) {
      const seconds = Math.ceil(lead / 1_000)
      throw new InputError('future-time', `the message is dated ${seconds} s ahead of this keeper; check the clocks`)
    }
    this.pool.quota.check(held, source === 'gossip' ? GOSSIP_SCALE : 1)
    const lacking = held.message.cites.find((id) => !isGranted(id) && !this.pool.isCitable(id))
    if (lacking === undefined) return
    const stranding = strandingOf(this.context, lacking)
    const cause = stranding && citing(lacking, stranding)
    if (cause) throw new InputError(cause.code, cause.message)
    const problem = this.pool.get(lacking)
      ? 'a motion that is not yet sealed; send it again once that is'
      : 'which this keeper does not hold; send that first'
    throw new InputError('unknown-citation', `it cites ${lacking}, ${problem}`)
  }

  private standingOf(message: Message): Outcome | undefined {
    const { id } = message
    if (this.pool.get(id)) return { id, status: 'accepted' }
    const index = this.context.ledger.index.ofMessage(message)
    return index === undefined ? undefined : { id, status: 'sealed', index }
  }

  /** An id leaves out the signature, so other bytes with a known id may still be a forgery. */
  private isCopy({ id, bytes }: Message, known: Outcome): boolean {
    const stored = known.status === 'sealed' ? this.context.ledger.rows.message(known.index) : this.pool.get(id)?.body
    return stored !== undefined && equalBytes(stored, bytes)
  }
}

/** Spends no time on reading the batch, so the refusals carry no ids. */
export function refuseAll(batch: readonly unknown[], error: unknown): Outcome[] {
  return new Array<Outcome>(batch.length).fill(refusalOf(null, error))
}
