// The verified ballots of one epoch. As in the paper, a keeper that votes two ways counts towards both.
import type { Ballot, Step } from '../../protocol/agreement/ballot.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { quorumOf } from '../../protocol/registry/founding.js'
import { PEER_LIMITS } from '../limits.js'

export class Tally {
  readonly quorum: number
  /** The fewest keepers among whom one must be honest: the paper's f + 1. */
  readonly someHonest: number
  private readonly byRound = new Map<number, Ballot[]>()

  /** @param keepers sorted by name */
  constructor(
    readonly epoch: number,
    private readonly keepers: readonly string[],
  ) {
    this.quorum = quorumOf(keepers.length)
    this.someHonest = keepers.length - this.quorum + 1
  }

  /** Each epoch begins with the next keeper, and so does each round. */
  proposerOf(round: number): string {
    const count = this.keepers.length
    return this.keepers[((this.epoch % count) + (round % count)) % count] as string
  }

  rounds(): number[] {
    return [...this.byRound.keys()].sort((a, b) => a - b)
  }

  all(): Ballot[] {
    return this.rounds().flatMap((round) => this.in(round))
  }

  proposalsIn(round: number): Ballot[] {
    return this.in(round).filter(({ step }) => step === 'proposal')
  }

  /** The ballots that this one's keeper has cast at the same step of the same round. */
  beside({ keeper, round, step }: Ballot): Ballot[] {
    return this.in(round).filter((each) => each.keeper === keeper && each.step === step)
  }

  hasQuorumFor(step: Step, round: number, value: Hex | null): boolean {
    return this.count(round, (each) => each.step === step && each.value === value) >= this.quorum
  }

  hasQuorumOfAny(step: Step, round: number): boolean {
    return this.count(round, (each) => each.step === step) >= this.quorum
  }

  isReachedBySomeHonest(round: number): boolean {
    return this.count(round, () => true) >= this.someHonest
  }

  isBackedBySomeHonest(round: number, value: Hex | null): boolean {
    return this.count(round, (each) => each.value === value) >= this.someHonest
  }

  /**
   * Takes a peer's ballot, within bounds that no quorum ever needs passed. A faulty keeper can sign without end, so its
   * second ballot at a step is kept only for a value that honest keepers back, and of its later rounds only the last.
   * What is left out now is asked for again when it could matter.
   */
  offer(ballot: Ballot, currentRound: number): boolean {
    const { keeper, round, value } = ballot
    if (this.beside(ballot).length > 0 && !this.isBackedBySomeHonest(round, value)) return false
    this.add(ballot)
    if (round <= currentRound) return true
    const isTheirs = (each: Ballot): boolean => each.keeper === keeper
    const ahead = this.rounds().filter((each) => each > currentRound && this.in(each).some(isTheirs))
    const dropped = ahead.slice(0, -PEER_LIMITS.roundsAhead)
    for (const each of dropped) {
      const others = this.in(each).filter((other) => !isTheirs(other))
      if (others.length > 0) this.byRound.set(each, others)
      else this.byRound.delete(each)
    }
    return !dropped.includes(round)
  }

  add(ballot: Ballot): void {
    this.byRound.set(ballot.round, [...this.in(ballot.round), ballot])
  }

  private in(round: number): readonly Ballot[] {
    return this.byRound.get(round) ?? []
  }

  private count(round: number, matches: (ballot: Ballot) => boolean): number {
    const keepers = new Set<string>()
    for (const ballot of this.in(round)) if (matches(ballot)) keepers.add(ballot.keeper)
    return keepers.size
  }
}
