// Runs Tendermint for one epoch: checks the ballots that come in, and signs, writes and sends those that go out.
import { type Ballot, type BallotContent, isBallotOf, type Step, signBallot } from '../../protocol/agreement/ballot.js'
import type { Verify } from '../../protocol/crypto/signature.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import type { Card } from '../../protocol/registry/founding.js'
import type { Registry } from '../../protocol/registry/registry.js'
import type { Context } from '../context.js'
import type { Equivocations } from '../equivocations.js'
import { EPOCH_LIMITS } from '../limits.js'
import type { Admission } from '../pool/admission.js'
import type { Pool } from '../pool/pool.js'
import type { Voice } from '../voice.js'
import { type Candidate, outlineOf } from './candidate.js'
import type { Candidates } from './candidates.js'
import { Tally } from './tally.js'
import { type Action, Tendermint } from './tendermint.js'
import { type Remembered, VoteRecord } from './vote-record.js'

/** A large epoch takes longer to check and to write, so each so many unsealed messages add a whole timeout. */
const MESSAGES_PER_TIMEOUT = 4_000

export interface AgreementParts {
  readonly pool: Pool
  readonly admission: Admission
  readonly candidates: Candidates
  readonly voice: Voice
  readonly equivocations: Equivocations
  onDecision(candidate: Candidate): void
}

export class Agreement {
  readonly tally: Tally
  readonly keepers: readonly Card[]
  hasStarted = false
  private isClosed = false
  private readonly machine: Tendermint
  private readonly record: VoteRecord
  private readonly timers: (() => void)[] = []

  constructor(
    private readonly context: Context,
    private readonly parts: AgreementParts,
    remembered: Remembered,
  ) {
    const { ledger, journal, name } = context
    this.keepers = ledger.registry.keepersAt(ledger.next)
    this.tally = new Tally(
      ledger.next,
      this.keepers.map((card) => card.name),
    )
    for (const ballot of remembered.ballots) this.tally.add(ballot)
    for (const ballot of remembered.ballots) this.noteBacking(ballot)
    this.record = new VoteRecord(journal, remembered)
    this.machine = new Tendermint({
      self: name,
      tally: this.tally,
      isValid: (value) => parts.candidates.get(value) !== undefined,
      isTimely: (value, round) => this.isTimely(value, round),
    })
  }

  get round(): number {
    return this.machine.round
  }

  start(): void {
    this.hasStarted = true
    this.perform(this.machine.start())
  }

  /** Call whenever a ballot or a candidate has been added. */
  advance(): void {
    if (!this.hasStarted || this.isClosed) return
    for (let actions = this.machine.next(); actions; actions = this.machine.next()) this.perform(actions)
  }

  close(): void {
    this.isClosed = true
    for (const cancel of this.timers) cancel()
    this.record.clear()
  }

  /** Returns whether the tally now holds the ballot. */
  receive(ballot: Ballot): boolean {
    const { tally } = this
    const beside = tally.beside(ballot)
    if (beside.some(({ value, validRound }) => value === ballot.value && validRound === ballot.validRound)) return true
    const isInTurn = ballot.step !== 'proposal' || ballot.keeper === tally.proposerOf(ballot.round)
    if (!isInTurn || !isBallotIn(tally.epoch, ballot, this.context.ledger.registry, this.context.verifier.one)) {
      this.context.counters.badFrames++
      return false
    }
    if (ballot.keeper === this.context.name) this.parts.voice.suspectRollback('a ballot')
    else this.parts.voice.hear(ballot.keeper)
    const { equivocations } = this.parts
    if (beside[0] && !equivocations.isProven(ballot.keeper, 'ballots')) {
      equivocations.report({ kind: 'ballots', first: beside[0].bytes, second: ballot.bytes })
    }
    const isKept = tally.offer(ballot, this.round)
    this.noteBacking(ballot)
    return isKept
  }

  /** Whether the proposal's value is worth fetching: its round is at hand, or others have voted for it. */
  matters({ round, value }: Ballot): boolean {
    return round === this.round || round === this.round + 1 || this.tally.isBackedBySomeHonest(round, value)
  }

  /** Proposals that matter, and whose values are not held. */
  wanted(): Ballot[] {
    const { candidates } = this.parts
    const isLacking = (value: Hex): boolean => !candidates.get(value) && !candidates.isComing(value)
    return this.tally
      .all()
      .filter((each) => each.step === 'proposal' && isLacking(each.value as Hex) && this.matters(each))
  }

  private noteBacking({ round, value }: Ballot): void {
    if (value && this.tally.isBackedBySomeHonest(round, value)) this.parts.candidates.vouch(value)
  }

  private perform(actions: readonly Action[]): void {
    const { candidates, voice } = this.parts
    for (const action of actions) {
      if (action.type === 'schedule') this.schedule(action.step, action.round)
      else if (action.type === 'vote') this.cast({ ...action, validRound: -1 })
      else if (action.type === 'decide') {
        this.save()
        this.parts.onDecision(candidates.get(action.value) as Candidate)
      } else if (voice.voter()) {
        const { round, valid } = action
        if (!valid) this.parts.equivocations.move()
        const candidate = valid ? candidates.get(valid.value) : candidates.propose()
        if (!candidate) continue
        this.cast({ step: 'proposal', round, value: candidate.epoch.tip.id, validRound: valid?.round ?? -1 }, candidate)
      }
    }
  }

  private cast(content: Omit<BallotContent, 'epoch'>, proposed?: Candidate): void {
    const { journal, wire, lifetime } = this.context
    const voter = this.parts.voice.voter()
    if (!voter) return
    const ballot = signBallot({ ...content, epoch: this.tally.epoch }, voter)
    this.tally.add(ballot)
    this.save()
    lifetime.run(async () => {
      // Written before it is sent: a keeper that crashes here repeats this ballot, and never casts another.
      await journal.flush()
      if (proposed) wire.gossipProposal(ballot.bytes, outlineOf(proposed))
      else wire.gossip('ballot', ballot.bytes)
    })
  }

  private save(): void {
    this.record.save(this.tally.all(), this.parts.candidates.all())
  }

  private schedule(step: Step, round: number): void {
    const { counters, limits } = this.context
    const { admission } = this.parts
    if (step === 'proposal' && round > 0) counters.roundChanges++
    const expire = (): void => {
      this.perform(this.machine.timeout(step, round))
      this.advance()
    }
    this.after(this.timeoutOf(step, round), async () => {
      if (step !== 'proposal' || !admission.isRunning) return expire()
      // The proposal may be waiting for this keeper's own queue. That is bounded, so this is only a longer timeout.
      await admission.drain()
      this.after(limits.voteMs, expire)
    })
  }

  private after(ms: number, work: () => void | Promise<void>): void {
    if (!this.isClosed) this.timers.push(this.context.lifetime.after(ms, work))
  }

  /** They grow without bound, so that they come to exceed any delay that the network settles on. */
  private timeoutOf(step: Step, round: number): number {
    const { proposeMs, voteMs } = this.context.limits
    const load = this.parts.pool.size / MESSAGES_PER_TIMEOUT
    return Math.ceil((step === 'proposal' ? proposeMs : voteMs) * (1 + round / 2 + load))
  }

  private isTimely(value: Hex, round: number): boolean {
    const { clock, logger, ledger } = this.context
    const { time } = (this.parts.candidates.get(value) as Candidate).epoch.header
    const lead = time - clock.now()
    // If clocks once ran ahead and were then put right, the log creeps on until they reach it.
    if (lead > 0 && time === ledger.tip.time + 1) return true
    const { clockSkewMs } = EPOCH_LIMITS
    if (lead <= clockSkewMs && -lead <= clockSkewMs + this.timeoutOf('proposal', round)) return true
    logger.warn(
      { proposer: this.tally.proposerOf(round), leadMs: lead },
      "a proposal's time is far from this keeper's clock",
    )
    return false
  }
}

/** Whether a keeper of this epoch signed the ballot for this epoch. */
export function isBallotIn(epoch: number, ballot: Ballot, registry: Registry, verify: Verify): boolean {
  const card = registry.keepers.at(ballot.keeper, epoch)?.value
  return ballot.epoch === epoch && card !== undefined && isBallotOf(ballot, registry.network.id, card.key, verify)
}
