// Propose, certify, refine, on a stack that says that flipping more never brings the outcome back.
// Each round takes the smallest intervention whose result is still open, and ends with one more cause or one more
// sufficient set. The declared structure only shortens a round; where it is wrong, replay finds the set itself.
import { REPLAY_LIMITS } from '../limits.js'
import { isHeld } from '../stack/sampling.js'
import { minimalSubset } from './minimal-subset.js'
import { Knowledge } from './open-set.js'
import { Findings, type Problem, without } from './problem.js'

/** Two replays show that the stack's word is false. */
export class NotMonotone extends Error {}

export async function searchMonotone(problem: Problem): Promise<Findings> {
  const search = new MonotoneSearch(problem)
  const { budget } = problem
  const { findings } = search
  // Half is kept back: where the upper bounds are out of reach, the lower bounds seldom are.
  findings.isFinished = (await budget.attempt(budget.left / 2, () => search.explore())) ?? false
  await budget.attempt(budget.left, async () => {
    await search.spotCheck()
    if (!findings.isFinished) await search.certifyProposals()
  })
  return findings
}

class MonotoneSearch {
  readonly findings: Findings
  private readonly knowledge: Knowledge
  private readonly all: number[]
  /** The order in which to try keeping variables. Those that proved of no use move to the back. */
  private order: number[]

  constructor(private readonly problem: Problem) {
    this.findings = new Findings(problem)
    this.knowledge = new Knowledge(problem.acts)
    this.all = [...problem.acts.keys()]
    this.order = this.all
  }

  async explore(): Promise<true> {
    const { findings, knowledge, problem } = this
    // A but-for cause is the worst to miss, so in all but the widest slices none is ruled out on the stack's word.
    for (const variable of this.all.slice(0, Math.min(REPLAY_LIMITS.singleChecks, problem.budget.left / 2))) {
      if (await this.averts([variable])) await this.learnCause([variable])
    }
    while (!findings.isSettled) {
      const open = knowledge.smallestOpen(findings.unexplored, (variable) => !findings.causeOf(variable))
      findings.unexplored = open ? Math.max(1, findings.sizeOf(open)) : Infinity
      if (!open || findings.isSettled) break
      const proposed = problem.proposeSufficient?.(open)
      if (proposed && (await this.suffices(proposed))) this.learnSufficient(proposed)
      else if (await this.averts(open)) await this.learnCause(open)
      else this.learnSufficient(await this.findSufficient(open))
    }
    return true
  }

  /** Replays a few interventions whose results the stack's word predicts. */
  async spotCheck(): Promise<void> {
    const { causes, sufficient } = this.knowledge
    if (causes.length > 0 && isHeld(await this.findings.test(this.all))) throw new NotMonotone()
    // Seeded by a constant, so that the checks follow from the log's order and from no message's id.
    let seed = 1
    const draw = (below: number): number => {
      seed = (seed * 48_271) % 2_147_483_647
      return seed % below
    }
    for (let check = 0; check < REPLAY_LIMITS.spotChecks && sufficient.length > 0; check++) {
      const spare = without(this.all, sufficient[draw(sufficient.length)] ?? [])
      if (await this.averts(spare.filter(() => draw(3) > 0))) throw new NotMonotone()
    }
  }

  async certifyProposals(): Promise<void> {
    for (const variable of this.all) {
      if (this.findings.causeOf(variable)) continue
      const set = this.knowledge.sufficient.find((each) => each.includes(variable))
      const proposals = [this.problem.proposeCause?.(variable), set && [variable, ...without(this.all, set)]]
      for (const proposal of proposals) {
        if (!proposal || this.findings.causeOf(variable) || !(await this.averts(proposal))) continue
        // Sparing members from the end first tends to keep the variable, and costs one replay a member.
        let cause = proposal
        for (const member of [...without(proposal, [variable]).reverse(), variable]) {
          if (await this.averts(without(cause, [member]))) cause = without(cause, [member])
        }
        await this.learnCause(cause)
      }
    }
  }

  private async averts(flipped: readonly number[]): Promise<boolean> {
    return (await this.findings.test(flipped)) === 'averted'
  }

  private async suffices(kept: readonly number[]): Promise<boolean> {
    return !(await this.averts(without(this.all, kept)))
  }

  private async findSufficient(spare: readonly number[]): Promise<number[]> {
    const core = this.knowledge.causes.filter((cause) => cause.length === 1).flat()
    const rest = without(this.order, [...spare, ...core])
    const kept = await minimalSubset(rest, (subset) => this.suffices([...core, ...subset]))
    const passedOver = without(rest.slice(0, rest.indexOf(kept[0] ?? -1) + 1), kept)
    this.order = [...without(this.order, passedOver), ...passedOver]
    return [...core, ...kept]
  }

  private learnSufficient(kept: readonly number[]): void {
    const set = new Set(kept)
    if (this.knowledge.causes.some((cause) => !cause.some((member) => set.has(member)))) throw new NotMonotone()
    this.knowledge.sufficient.push(kept)
  }

  /** The stack's word already makes it minimal. One that a lower bound will rest on is replayed all the same. */
  private async learnCause(members: readonly number[]): Promise<void> {
    const { findings } = this
    const size = findings.sizeOf(members)
    if (findings.wouldRaise(members, size)) {
      const needed: number[] = []
      for (const member of members) {
        const answer = await findings.test(without(members, [member]))
        if (answer === 'averted') throw new NotMonotone()
        if (isHeld(answer)) needed.push(member)
      }
      findings.add({ members, witness: [], size, needed })
    }
    this.knowledge.causes.push(members)
  }
}
