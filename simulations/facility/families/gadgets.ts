// The parameterised generator: four monotone gadgets, composed in series and in parallel and wired up as messages.
import type { Random } from '../../random.js'
import type { Zone } from '../layout.js'
import type { Part, Plan } from '../plan.js'
import {
  dispatcherName,
  issuer,
  plannerName,
  SCHEDULER,
  type Stage,
  SUPERVISOR,
  setStage,
  startOrder,
} from './stage.js'
import { chain, idleSupervisor, planOn } from './structures.js'

/** Each puts out the reckless order. */
export type Gadget =
  | { readonly kind: 'planner' }
  /** A compliant request that the dispatcher at `distortAt` makes reckless. */
  | { readonly kind: 'chain'; readonly depth: number; readonly distortAt: number }
  | { readonly kind: 'any' | 'all'; readonly of: readonly Gadget[] }
  /** A dispatcher that a supervisor was bound to halt, and did not. */
  | { readonly kind: 'absence'; readonly of: readonly [Gadget] }

/** The dutiful halt of an absence gadget has reached its dispatcher by this tick. */
const FIRST_ORDER_TICK = 5

/** @param size commands and absences, at most; the oracle's work doubles with each */
export function drawGadget(random: Random, size: number): Gadget {
  if (size < 2) return { kind: 'planner' }
  const kind =
    size < 3
      ? 'chain'
      : random.pick(size > 4 ? (['any', 'all', 'absence'] as const) : (['any', 'all', 'absence', 'chain'] as const))
  if (kind === 'chain') return { kind, depth: size - 1, distortAt: random.integer(0, size - 2) }
  if (kind === 'absence') return { kind, of: [drawGadget(random, size - 2)] }
  const shares = Array.from({ length: random.integer(2, Math.min(4, size - 1)) }, () => 1)
  for (let left = size - 1 - shares.length; left > 0; left--) {
    const i = random.integer(0, shares.length - 1)
    shares[i] = (shares[i] as number) + 1
  }
  return { kind, of: shares.map((share) => drawGadget(random, share)) }
}

export function gadgets(random: Random, gadget = drawGadget(random, random.integer(3, 10))): Plan {
  const stage = setStage(random, { lead: FIRST_ORDER_TICK + heightOf(gadget) + 3 })
  const wiring = new Wiring(random, stage)
  wiring.connect(gadget, stage.main.controller.name)
  return planOn(stage, [...wiring.parts, issuer(SCHEDULER, startOrder(stage)), stage.main.controller], wiring.zones)
}

function heightOf(gadget: Gadget): number {
  if (gadget.kind === 'planner') return 0
  return gadget.kind === 'chain' ? gadget.depth : 1 + Math.max(...gadget.of.map(heightOf))
}

class Wiring {
  readonly parts: Part[] = []
  readonly zones: Zone[] = []
  private planners = 0
  private dispatchers = 0

  constructor(
    private readonly random: Random,
    private readonly stage: Stage,
  ) {}

  connect(gadget: Gadget, to: string): void {
    const { reckless, prudent } = this.stage.main
    if (gadget.kind === 'planner') {
      this.addPlanner(reckless, to)
    } else if (gadget.kind === 'chain') {
      const { depth, distortAt } = gadget
      this.addPlanner(prudent, dispatcherName(this.dispatchers))
      this.parts.push(...chain({ first: this.dispatchers, depth, to, distortion: { at: distortAt, order: reckless } }))
      this.dispatchers += depth
    } else {
      const name = dispatcherName(this.dispatchers++)
      this.parts.push({
        role: 'relay',
        name,
        to,
        waitsFor: gadget.of.length,
        needs: gadget.kind === 'any' ? 'any' : 'all',
      })
      if (gadget.kind === 'absence') this.addDuty(name)
      for (const input of gadget.of) this.connect(input, name)
    }
  }

  private addPlanner(order: Stage['main']['start'], to: string): void {
    const tick = FIRST_ORDER_TICK + this.random.integer(0, 2)
    this.parts.push(issuer(plannerName(this.planners++), { tick, actuator: this.stage.main.actuator, order, to }))
  }

  // The zone holds the start of the worker's round, so the duty arises at once.
  private addDuty(target: string): void {
    const supervisor = this.zones.length === 0 ? SUPERVISOR : `${SUPERVISOR}-${this.zones.length + 1}`
    const { y } = this.stage.layout.walk[0] as { y: number }
    this.zones.push({ ...this.stage.approach, bottom: y, event: 'entry', target, supervisor })
    this.parts.push(idleSupervisor(supervisor))
  }
}
