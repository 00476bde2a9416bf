// The modified Halpern-Pearl test by replay alone, for a stack that promises nothing: every set in order of size,
// each with every witness that could matter, and none that holds a cause already.

import { REPLAY_LIMITS } from '../limits.js'
import { Budget } from '../stack/budget.js'
import { isHeld } from '../stack/sampling.js'
import { minimalSubset } from './minimal-subset.js'
import { Findings, type Problem, without } from './problem.js'

/** Variables that are flipped together. */
type Unit = readonly number[]

export async function searchExhaustively(problem: Problem): Promise<Findings> {
  const search = new ExhaustiveSearch(problem)
  const { budget } = problem
  const { findings } = search
  // A quarter is kept back for the lower bounds of causes that lie deeper than the search gets.
  findings.isFinished = (await budget.attempt((budget.left * 3) / 4, () => search.explore())) ?? false
  if (!findings.isFinished) await search.certifyProposals()
  return findings
}

class ExhaustiveSearch {
  readonly findings: Findings
  private readonly units: Unit[]
  private readonly causes: (readonly Unit[])[] = []
  private questions = new Budget(REPLAY_LIMITS.questions)

  constructor(private readonly problem: Problem) {
    this.findings = new Findings(problem)
    const { acts } = problem
    const units = new Map<number, number[]>()
    for (const [variable, act] of acts.entries()) {
      const key = acts.length > REPLAY_LIMITS.separateRepeats ? act : variable
      units.set(key, [...(units.get(key) ?? []), variable])
    }
    this.units = [...units.values()]
  }

  async explore(): Promise<true> {
    const { findings } = this
    const repeats = this.units.length - findings.sizeOf(this.units.flat())
    let open: Unit[][] = [[]]
    for (let count = 1; open.length > 0; count++) {
      findings.unexplored = Math.max(1, count - repeats)
      if (findings.isSettled) return true
      open = await this.extend(open, this.units)
    }
    findings.unexplored = Infinity
    return true
  }

  /** A set's own subsets are all that its minimality rests on, so a proposal is searched by itself. */
  async certifyProposals(): Promise<void> {
    const { budget } = this.problem
    this.questions = new Budget(REPLAY_LIMITS.questions)
    const averts = async (units: readonly Unit[]): Promise<boolean> => (await this.test(units.flat())) === 'averted'
    const searchWithin = async (proposal: readonly Unit[]): Promise<void> => {
      if (!(await averts(proposal))) return
      const units = await minimalSubset(proposal, averts)
      if (2 ** units.length > budget.left) return
      for (let open: Unit[][] = [[]]; open.length > 0; ) open = await this.extend(open, units)
    }
    await budget.attempt(budget.left, async () => {
      for (const [variable] of this.units) {
        if (variable === undefined || this.findings.causeOf(variable)) continue
        const proposal = new Set(this.problem.proposeCause?.(variable))
        await searchWithin(this.units.filter((unit) => unit.some((member) => proposal.has(member))))
      }
      await searchWithin(without(this.units, this.causes.flat()))
    })
  }

  /** Tries each set that is one later unit larger, and returns those that are no cause. */
  private async extend(open: readonly Unit[][], units: readonly Unit[]): Promise<Unit[][]> {
    const next: Unit[][] = []
    const joinable = without(units, this.causes.filter((cause) => cause.length === 1).flat())
    for (const set of open) {
      for (const unit of joinable.slice(joinable.indexOf(set.at(-1) ?? []) + 1)) {
        const larger = [...set, unit]
        if (this.causes.some((cause) => cause.every((each) => larger.includes(each)))) continue
        const witness = await this.smallestWitness(larger.flat())
        if (witness) await this.learnCause(larger, witness)
        else next.push(larger)
      }
    }
    return next
  }

  private async smallestWitness(flipped: readonly number[]): Promise<readonly string[] | undefined> {
    // A map's iterator also visits what is added on the way, which makes this breadth first.
    const witnesses = new Map<string, readonly string[]>([['[]', []]])
    for (const witness of witnesses.values()) {
      if ((await this.test(flipped, witness)) === 'averted') return witness
      for (const id of (await this.problem.freezable?.(flipped, witness)) ?? []) {
        this.questions.spend()
        const larger = [...witness, id].sort()
        witnesses.set(JSON.stringify(larger), larger)
      }
    }
    return undefined
  }

  private async learnCause(units: readonly Unit[], witness: readonly string[]): Promise<void> {
    const members = units.flat()
    const needed: number[] = []
    for (const unit of units) {
      const others = without(members, unit)
      if (!isHeld(await this.test(others))) continue
      // A repeat shares its act's grade only if it does the act's work: by itself, or as a part that all the rest need.
      for (const member of unit) {
        const isNeeded =
          unit.length === 1 ||
          isHeld(await this.test(without(members, [member]), witness)) ||
          (await this.test([...others, member], witness)) === 'averted'
        if (isNeeded) needed.push(member)
      }
    }
    this.findings.add({ members, witness, size: this.findings.sizeOf(members) + witness.length, needed })
    this.causes.push(units)
  }

  private test(flipped: readonly number[], frozen?: readonly string[]): ReturnType<Findings['test']> {
    this.questions.spend()
    return this.findings.test(flipped, frozen)
  }
}
