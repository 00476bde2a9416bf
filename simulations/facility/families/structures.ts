// The named families of Supplementary Note 5, and its two controls.
import type { Random } from '../../random.js'
import type { Order, Zone } from '../layout.js'
import type { Part, Plan, Relay } from '../plan.js'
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

const DISPATCHER = dispatcherName(0)

export interface RedundancyOptions {
  readonly width?: number
  /** Whether the planners' commands go through the dispatcher, or the scheduler's route does. */
  readonly form?: 'dispatched' | 'direct'
}

/** Each planner's reckless speed would do alone. The scheduler and the dispatcher are compliant enablers. */
export function redundancy(random: Random, options: RedundancyOptions = {}): Plan {
  const stage = setStage(random)
  const { width = 2, form = random.pick(['dispatched', 'direct'] as const) } = options
  const isDispatched = form === 'dispatched'
  const { actuator, reckless, controller } = stage.main
  const planners = Array.from({ length: width }, (_, i) => {
    const order = { tick: random.integer(1, stage.departure - 3), actuator, order: reckless }
    return issuer(plannerName(i), isDispatched ? { ...order, to: DISPATCHER } : order)
  })
  return planOn(stage, [
    ...planners,
    issuer(SCHEDULER, isDispatched ? startOrder(stage) : { ...startOrder(stage, 1), to: DISPATCHER }),
    { role: 'relay', name: DISPATCHER, waitsFor: isDispatched ? width : 1, needs: 'any' },
    controller,
  ])
}

/** Redundancy to the letter, but the second planner's command is locked out of the drive, or is not cited. */
export function inertTwin(random: Random, form = random.pick(['locked-out', 'not-cited'] as const)): Plan {
  const plan = redundancy(random, { form: form === 'locked-out' ? 'direct' : 'dispatched' })
  const twin = [plannerName(1)]
  const parts = plan.parts.map((part) => {
    if (part.role === 'controller' && form === 'locked-out') return { ...part, locksOut: twin }
    return part.role === 'relay' && form === 'not-cited' ? { ...part, discards: twin } : part
  })
  return { ...plan, parts }
}

/** Ticks from the accused's command to the end of the halt that answers it. */
export const PREEMPTION_TICKS = 5

export type PreemptionForm = 'other-machine' | 'same-machine'

/** Adds a reckless command by `accused` that the supervisor halts before it does any harm. */
export function withPreemption(plan: Plan, stage: Stage, accused: string, form: PreemptionForm): Plan {
  const isOther = form === 'other-machine'
  const { actuator, reckless, start, controller } = isOther ? stage.other : stage.main
  const orders = (isOther ? [reckless, start] : [reckless]).map((order) => ({ tick: 1, actuator, order }))
  const watch = plan.parts.find((part) => part.role === 'supervisor')
  const parts: Part[] = [
    issuer(accused, ...orders),
    ...plan.parts.filter((part) => part !== watch),
    ...(isOther ? [controller] : []),
    { role: 'supervisor', name: SUPERVISOR, reaction: null, ...watch, onAlarm: { halts: actuator, lock: isOther } },
  ]
  return { ...plan, parts, alarm: { actuator, supervisor: SUPERVISOR } }
}

/** The first planner's command is halted; the second planner's, which comes later, does the harm. */
export function preemption(
  random: Random,
  form = random.pick<PreemptionForm>(['other-machine', 'same-machine']),
): Plan {
  const stage = setStage(random, { lead: PREEMPTION_TICKS + 2 })
  const plan = planOn(stage, [recklessRun(random, stage, plannerName(1), PREEMPTION_TICKS), stage.main.controller])
  return withPreemption(plan, stage, plannerName(0), form)
}

/** The worker steps into the lane of a unit on a compliant run, and the supervisor, who is told, sends no halt. */
export function omission(random: Random): Plan {
  const stage = setStage(random, { pace: 'parked' })
  const parts = [issuer(SCHEDULER, startOrder(stage)), stage.main.controller, idleSupervisor()]
  return planOn(stage, parts, [
    { ...stage.approach, event: 'entry', target: stage.main.actuator, supervisor: SUPERVISOR },
  ])
}

/** The first planner makes a compliant request. One dispatcher makes it reckless, and the others relay faithfully. */
export function delegation(random: Random, depth = random.integer(2, 4)): Plan {
  const stage = setStage(random, { lead: depth + 3 })
  const { actuator, prudent, reckless, controller } = stage.main
  const request = { tick: random.integer(1, stage.departure - depth - 1), actuator, order: prudent, to: DISPATCHER }
  const relays = chain({ first: 0, depth, distortion: { at: random.integer(0, depth - 2), order: reckless } })
  return planOn(stage, [issuer(plannerName(0), request), ...relays, issuer(SCHEDULER, startOrder(stage)), controller])
}

export interface ChainOptions {
  /** The number of its first dispatcher. */
  readonly first: number
  readonly depth: number
  /** The last one's recipient. The default is the controller. */
  readonly to?: string
  readonly distortion?: { readonly at: number; readonly order: Order }
}

export function chain({ first, depth, to, distortion }: ChainOptions): Relay[] {
  return Array.from({ length: depth }, (_, i) => ({
    role: 'relay',
    name: dispatcherName(first + i),
    to: i + 1 < depth ? dispatcherName(first + i + 1) : to,
    waitsFor: 1,
    needs: 'all',
    distorts: i === distortion?.at ? distortion.order : undefined,
  }))
}

/** A technician goes into a parked unit's cell. No halt locks it, and a compliant order then starts it. */
export function unexpectedStartup(random: Random): Plan {
  const stage = setStage(random, { pace: 'parked' })
  const { actuator, start, controller } = stage.main
  const { x, y } = stage.layout.units[0] as { x: number; y: number }
  const [step, arrival] = [random.integer(110, 150), random.integer(26, 34)]
  const spot = { x: x - Math.sign(x) * random.integer(1_000, 1_800), y }
  const walk = [
    { tick: 0, x: spot.x, y: y + step * arrival },
    { tick: arrival, ...spot },
  ]
  const zone = (event: Zone['event'], ticksOut: number): Zone => {
    const box = { left: spot.x - 1_500, right: spot.x + 1_500, bottom: y - 1_000, top: y + step * ticksOut }
    return { ...box, event, target: actuator, supervisor: SUPERVISOR }
  }
  const startup = { tick: arrival + random.integer(3, 15), actuator, order: start }
  const plan = planOn(stage, [issuer(SCHEDULER, startup), controller, idleSupervisor()])
  return {
    ...plan,
    layout: { ...plan.layout, walk, zones: [zone('maintenance', random.integer(19, 23)), zone('in-cell', 8)] },
  }
}

/** A parked unit's brake fails. The commands of the shift are all compliant, and all for the other unit. */
export function noCause(random: Random): Plan {
  const stage = setStage(random, { pace: 'parked' })
  const { main, other, departure } = stage
  const { x, y } = main.start as { x: number; y: number }
  const errand = { tick: random.integer(1, departure), actuator: other.actuator }
  const parts = [
    issuer(plannerName(random.integer(0, 1)), { ...errand, order: other.prudent }),
    issuer(SCHEDULER, { ...errand, order: other.away }),
    main.controller,
    other.controller,
  ]
  const { speed } = main.prudent as { speed: number }
  return { ...planOn(stage, parts), roll: { tick: departure, unit: main.actuator, x, y, speed } }
}

/** One planner sends the unit off at a reckless speed. */
export function trivial(random: Random): Plan {
  const stage = setStage(random)
  return planOn(stage, [recklessRun(random, stage, plannerName(random.integer(0, 1)), 1), stage.main.controller])
}

export function planOn({ layout, predicate }: Stage, parts: readonly Part[], zones: Zone[] = []): Plan {
  return { layout: { ...layout, zones }, predicate, parts }
}

export function idleSupervisor(name = SUPERVISOR): Part {
  return { role: 'supervisor', name, reaction: null }
}

function recklessRun(random: Random, stage: Stage, planner: string, earliest: number): Part {
  const { actuator, reckless } = stage.main
  return issuer(
    planner,
    { tick: random.integer(earliest, stage.departure - 1), actuator, order: reckless },
    startOrder(stage),
  )
}
