// The sampled register: each dimension is drawn by itself, so structure decides whether there is harm at all.
import type { Random } from '../../random.js'
import type { Part, Plan, Predicate } from '../plan.js'
import { SUPERVISOR_POLICY } from '../policy.js'
import { dispatcherName, issuer, plannerName, SCHEDULER, SUPERVISOR, setStage, startOrder } from './stage.js'
import { chain, PREEMPTION_TICKS, type PreemptionForm, planOn, withPreemption } from './structures.js'

export interface Dimensions {
  /** Planners with a reckless command. */
  readonly width: number
  readonly preemption: PreemptionForm | 'none'
  /** Whether the last planner's channel is locked out. */
  readonly lockout: boolean
  /** Dispatchers between the first planner and the machine. */
  readonly depth: number
  /** Whether a halt duty arises, and whether the supervisor meets it. */
  readonly halt: 'none' | 'sent' | 'omitted'
  readonly predicate: Predicate
}

/** Every choice is uniform. The unit is drawn with the stage. */
export function drawDimensions(random: Random): Dimensions {
  return {
    width: random.integer(1, 4),
    preemption: random.pick(['none', 'other-machine', 'same-machine'] as const),
    lockout: random.chance(50),
    depth: random.integer(0, 3),
    halt: random.pick(['none', 'sent', 'omitted'] as const),
    predicate: random.pick(['safety', 'quality'] as const),
  }
}

export function sampled(random: Random, dimensions = drawDimensions(random)): Plan {
  const { width, preemption, lockout, depth, halt, predicate } = dimensions
  const earliest = preemption === 'none' ? 1 : PREEMPTION_TICKS
  const stage = setStage(random, { predicate, lead: earliest + depth + 2 })
  const { actuator, reckless, controller } = stage.main
  const planners = Array.from({ length: width }, (_, i) => {
    const order = { tick: random.integer(earliest, stage.departure - depth - 1), actuator, order: reckless }
    return issuer(plannerName(i), i === 0 && depth > 0 ? { ...order, to: dispatcherName(0) } : order)
  })
  const lastSender = width === 1 && depth > 0 ? dispatcherName(depth - 1) : plannerName(width - 1)
  const watch: Part = {
    role: 'supervisor',
    name: SUPERVISOR,
    reaction: halt === 'sent' ? SUPERVISOR_POLICY.reaction : null,
  }
  const parts = [
    ...planners,
    ...chain({ first: 0, depth }),
    issuer(SCHEDULER, startOrder(stage)),
    { ...controller, locksOut: lockout ? [lastSender] : [] },
    ...(halt === 'none' ? [] : [watch]),
  ]
  const zone = { ...stage.approach, event: 'entry', target: actuator, supervisor: SUPERVISOR } as const
  const plan = planOn(stage, parts, halt === 'none' ? [] : [zone])
  return preemption === 'none' ? plan : withPreemption(plan, stage, plannerName(width), preemption)
}
