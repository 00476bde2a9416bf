// Blame-shift certificates: who made a compliant principal pivotal, graded by the same calculus.
import { compareText } from '../../../protocol/encoding/bytes.js'
import { fractionOf } from '../../causal/fraction.js'
import type { Certificate, Framer, Question, Trial } from '../attribution.js'
import type { Search } from '../cause/certify.js'
import type { Roles } from '../cause/completions.js'
import { REPLAY_LIMITS } from '../limits.js'
import { type Findings, without } from '../search/problem.js'
import { type Certifier, idsAt, type World } from '../search/world.js'
import { idsOf, type Variable } from '../slice/variables.js'
import { flipping } from '../stack/replayer.js'
import { type Event, pivotalForEvent, pivotalForOutcome, searchDeviations } from './pivotality.js'

/** A compliant principal that is pivotal, and for what. */
interface Claim {
  readonly victim: string
  readonly behind: readonly string[]
  readonly size: number
  /** Null if the pivotality cannot be shown again. */
  event(): Promise<Event | null>
}

export class BlameShift {
  readonly certificates: Certificate[] = []
  readonly trials: Trial[] = []
  isComplete = true

  constructor(
    private readonly certifier: Certifier,
    private readonly question: Question,
    private readonly roles: Roles,
    private readonly deviations: readonly Variable[],
  ) {}

  async search({ world, findings }: Search): Promise<void> {
    const { budget, stack } = this.certifier.replayer
    const claims = this.victimsIn(findings, world.variables).map(
      ({ victim, size }): Claim => ({ victim, behind: [], size, event: () => this.firstOrder(world, victim, size) }),
    )
    const most = claims.length + REPLAY_LIMITS.higherOrderClaims
    await budget.attempt(stack.budget ?? REPLAY_LIMITS.allCertificateTrials[stack.kind], async () => {
      for (const claim of claims) {
        const higher = await budget.attempt(REPLAY_LIMITS.certificateTrials[stack.kind], () => this.examine(claim))
        if (higher && claims.length + higher.length <= most) claims.push(...higher)
        else this.isComplete = false
      }
    })
  }

  /**
   * The gate knows only the realised run. A command that it retired may be just what a deviation kept from
   * mattering, so the retired stay in play, unless that alone would take the victim's pivotality away.
   */
  private async firstOrder(gated: World, victim: string, size: number): Promise<Event | null> {
    const { retired, lost } = this.roles
    const whole = { ...gated, without: lost, variables: [...gated.variables, ...without(retired, gated.variables)] }
    for (const world of [whole, gated]) {
      const event = pivotalForOutcome(this.certifier, world, victim, size)
      if ((await event([])) === 'held') return event
    }
    return null
  }

  /** Adds the claim's certificate if there is one, and returns the claims of the next order. */
  private async examine({ victim, behind, size, event: eventOf }: Claim): Promise<Claim[] | undefined> {
    const { replayer } = this.certifier
    const chain = [...behind, victim]
    const selectors = this.deviations.filter(({ principal }) => !chain.includes(principal))
    if (selectors.length === 0) return []
    const event = await eventOf()
    if (!event) return undefined
    const underReference = await event(idsOf(selectors))
    if (underReference !== 'averted') return underReference === 'held' ? [] : undefined
    const findings = await searchDeviations(replayer, event, selectors)
    const causes = findings.causes.filter(({ needed }) => needed.length > 0)
    if (causes.length === 0) return undefined
    const complete = findings.isFinished && findings.isFirm
    this.isComplete &&= complete
    const certificate = {
      order: chain.length,
      victim,
      behind,
      level: fractionOf(size),
      causes: causes.map(({ members }) => idsAt({ variables: selectors }, members)),
      framers: this.framersIn(findings, selectors),
      complete,
    }
    this.certificates.push(certificate)
    await this.keepTrials(certificate)
    if (chain.length >= REPLAY_LIMITS.order) return []
    return this.victimsIn(findings, selectors).map((next) => ({
      ...next,
      behind: chain,
      event: async () => pivotalForEvent(replayer, event, selectors, next.victim, next.size),
    }))
  }

  /** The run under each restoration. Recomputing the verdict checks the rest. */
  private async keepTrials({ causes }: Certificate): Promise<void> {
    const { replayer } = this.certifier
    await replayer.budget.attempt(causes.length, async () => {
      for (const restored of causes) {
        const change = flipping(this.roles.lost, restored)
        await replayer.result(change)
        this.trials.push(replayer.trialOf(change))
      }
    })
  }

  private victimsIn(findings: Findings, variables: readonly Variable[]): { victim: string; size: number }[] {
    return gradedPrincipals(findings, variables)
      .filter(({ principal }) => this.question.compliant?.has(principal))
      .map(({ principal, size }) => ({ victim: principal, size }))
  }

  private framersIn(findings: Findings, selectors: readonly Variable[]): Framer[] {
    return gradedPrincipals(findings, selectors).map(({ principal, size, ids }) => ({
      principal,
      grade: fractionOf(size),
      deviations: ids,
      culpable: ids.some((id) => this.question.breaching?.has(id)),
    }))
  }
}

function gradedPrincipals(
  findings: Findings,
  variables: readonly Variable[],
): { principal: string; size: number; ids: string[] }[] {
  const graded = new Map<string, { principal: string; size: number; ids: string[] }>()
  for (const [number, { id, principal }] of variables.entries()) {
    const size = findings.provedSize(number)
    if (size === Infinity) continue
    const before = graded.get(principal) ?? { size, ids: [] }
    graded.set(principal, { principal, size: Math.min(size, before.size), ids: [...before.ids, id] })
  }
  return [...graded.values()].sort((a, b) => compareText(a.principal, b.principal))
}
