// Algorithm 1 of Buchman, Kwon and Milosevic, "The latest gossip on BFT consensus" (2018), for one epoch.
// The numbers are the paper's lines. It has no clock, network or disk: it reads what is known and returns actions.
//
// Where the paper leaves room:
// - A proposal counts as received once its value is held whole and found valid. An invalid one never is, and its
//   round goes on by the timeout.
// - A new value with a header's time far from this keeper's clock gets a vote for nothing, as a late one would.
// - The proposer sets the timeout of line 21 too, since after a restart it may have nothing to send.
import type { Ballot, Step } from '../../protocol/agreement/ballot.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { type Lock, lockAllows } from './lock.js'
import type { Tally } from './tally.js'

export type Action =
  /** With no valid value, the proposer makes a new one. */
  | { readonly type: 'propose'; readonly round: number; readonly valid: Lock | undefined }
  | { readonly type: 'vote'; readonly round: number; readonly step: Step; readonly value: Hex | null }
  | { readonly type: 'schedule'; readonly round: number; readonly step: Step }
  | { readonly type: 'decide'; readonly value: Hex }

export interface Knowledge {
  readonly self: string
  /** The keeper's own ballots must enter it as they are cast. */
  readonly tally: Tally
  isValid(value: Hex): boolean
  isTimely(value: Hex, round: number): boolean
}

export class Tendermint {
  round = 0
  private step: Step = 'proposal'
  private locked: Lock | undefined
  private valid: Lock | undefined
  private isDecided = false
  private hasProposed = false
  /** The rules that fire only "for the first time" in a round. */
  private readonly fired = new Set<34 | 36 | 47>()

  /** After a restart, the ballots that the keeper wrote before sending them are its state. */
  constructor(private readonly known: Knowledge) {
    const own = known.tally.all().filter(({ keeper }) => keeper === known.self)
    this.round = own.at(-1)?.round ?? 0
    const hasCast = (step: Step): boolean => own.some((each) => each.round === this.round && each.step === step)
    this.step = hasCast('precommit') ? 'precommit' : hasCast('prevote') ? 'prevote' : 'proposal'
    this.hasProposed = hasCast('proposal')
    const lock = own.findLast(({ step, value }) => step === 'precommit' && value !== null)
    this.locked = lock && { value: lock.value as Hex, round: lock.round }
    this.valid = this.locked
  }

  /** 10 */
  start(): Action[] {
    return this.step === 'proposal' ? this.openRound() : []
  }

  /** Fires one rule whose condition holds. Call it until it returns nothing, whenever more is known. */
  next(): Action[] | undefined {
    if (this.isDecided) return undefined
    return this.decide() ?? this.skipAhead() ?? this.prevote() ?? this.precommit() ?? this.awaitStragglers()
  }

  /** 57 to 67 */
  timeout(step: Step, round: number): Action[] {
    if (this.isDecided || round !== this.round) return []
    if (step === 'precommit') return this.startRound(round + 1)
    return step === this.step ? this.vote(step === 'proposal' ? 'prevote' : 'precommit', null) : []
  }

  /** 11 to 13 */
  private startRound(round: number): Action[] {
    this.round = round
    this.step = 'proposal'
    this.hasProposed = false
    this.fired.clear()
    return this.openRound()
  }

  /** 14 to 21 */
  private openRound(): Action[] {
    const { round, valid } = this
    const schedule: Action = { type: 'schedule', step: 'proposal', round }
    const mustPropose = this.known.tally.proposerOf(round) === this.known.self && !this.hasProposed
    return mustPropose ? [{ type: 'propose', round, valid }, schedule] : [schedule]
  }

  /** 22 to 33 */
  private prevote(): Action[] | undefined {
    if (this.step !== 'proposal') return undefined
    for (const { value, validRound } of this.proposalsIn(this.round)) {
      if (validRound >= 0 && !this.known.tally.hasQuorumFor('prevote', validRound, value)) continue
      const isInTime = validRound >= 0 || this.known.isTimely(value, this.round)
      return this.vote('prevote', isInTime && lockAllows(this.locked, value, validRound) ? value : null)
    }
    return undefined
  }

  /** 36 to 46 */
  private precommit(): Action[] | undefined {
    if (this.step === 'proposal') return undefined
    const { round } = this
    const value = this.valueWithQuorum('prevote', round)
    if (value && this.isFirstTime(36)) {
      this.valid = { value, round }
      if (this.step !== 'prevote') return []
      this.locked = this.valid
      return this.vote('precommit', value)
    }
    const isForNothing = this.step === 'prevote' && this.known.tally.hasQuorumFor('prevote', round, null)
    return isForNothing ? this.vote('precommit', null) : undefined
  }

  /** 34, 35, 47 and 48 */
  private awaitStragglers(): Action[] | undefined {
    const { round } = this
    const { tally } = this.known
    if (this.step === 'prevote' && tally.hasQuorumOfAny('prevote', round) && this.isFirstTime(34)) {
      return [{ type: 'schedule', step: 'prevote', round }]
    }
    if (tally.hasQuorumOfAny('precommit', round) && this.isFirstTime(47)) {
      return [{ type: 'schedule', step: 'precommit', round }]
    }
    return undefined
  }

  /** 49 to 51. The next epoch has a machine of its own. */
  private decide(): Action[] | undefined {
    for (const round of this.known.tally.rounds()) {
      const value = this.valueWithQuorum('precommit', round)
      if (!value) continue
      this.isDecided = true
      return [{ type: 'decide', value }]
    }
    return undefined
  }

  /** 55 and 56 */
  private skipAhead(): Action[] | undefined {
    const { tally } = this.known
    const round = tally.rounds().findLast((each) => each > this.round && tally.isReachedBySomeHonest(each))
    return round === undefined ? undefined : this.startRound(round)
  }

  private vote(step: 'prevote' | 'precommit', value: Hex | null): Action[] {
    this.step = step
    return [{ type: 'vote', step, round: this.round, value }]
  }

  private proposalsIn(round: number): (Ballot & { value: Hex })[] {
    const isHeld = (each: Ballot): each is Ballot & { value: Hex } => this.known.isValid(each.value as Hex)
    return this.known.tally.proposalsIn(round).filter(isHeld)
  }

  private valueWithQuorum(step: Step, round: number): Hex | undefined {
    return this.proposalsIn(round).find(({ value }) => this.known.tally.hasQuorumFor(step, round, value))?.value
  }

  private isFirstTime(line: 34 | 36 | 47): boolean {
    return !this.fired.has(line) && this.fired.add(line).has(line)
  }
}
