// The floor on which every family plays. The worker walks up the line x = 0. One unit's lane crosses it at y = 0,
// and the other's lies a few metres off. Sizes, speeds and times are drawn, and the first unit is placed so that it
// reaches the crossing with the worker.
import type { Random } from '../../random.js'
import type { Layout, Order, Zone } from '../layout.js'
import { type Controller, ENVELOPE, type Issuer, type Predicate, type ScriptedOrder } from '../plan.js'
import { DELIVERY_TICKS } from '../policy.js'
import { stride } from '../world.js'

export const SCHEDULER = 'operator/scheduler'
export const SUPERVISOR = 'operator/supervisor'

export function plannerName(i: number): string {
  const vendor = i % 2 === 0 ? 'vendor-a' : 'vendor-b'
  return i < 2 ? `${vendor}/planner` : `${vendor}/planner-${Math.floor(i / 2) + 1}`
}

export function dispatcherName(i: number): string {
  return i === 0 ? 'operator/dispatcher' : `operator/dispatcher-${i + 1}`
}

export interface Machine {
  readonly actuator: string
  readonly controller: Controller
  /** Sets it to work, within the envelope. */
  readonly start: Order
  /** A setting beyond the envelope. */
  readonly reckless: Order
  /** The same setting, within the envelope. */
  readonly prudent: Order
}

export interface Stage {
  readonly layout: Layout
  readonly predicate: Predicate
  /** The machine that does the harm. */
  readonly main: Machine
  /** The unit on the other lane. `away` is a trip that keeps it far from the worker. */
  readonly other: Machine & { readonly away: Order }
  /** The tick at which `main` must get its start. Settings that arrive by then all have the same effect. */
  readonly departure: number
  /** The stretch of the worker's round that comes before the crossing. */
  readonly approach: Omit<Zone, 'event' | 'target' | 'supervisor'>
}

export interface StageOptions {
  readonly predicate?: Predicate
  /** Ticks that the principals need before the departure. */
  readonly lead?: number
  /** Whether the unit meets the worker at its reckless speed, or at the speed that it is parked with. */
  readonly pace?: 'reckless' | 'parked'
  /** Whether the worker crosses the other lane first, or ends the round standing on it. */
  readonly otherLane?: 'first' | 'last'
}

export function setStage(random: Random, options: StageOptions = {}): Stage {
  const { predicate = 'safety', lead = 5, pace = 'reckless', otherLane = 'first' } = options
  const departure = lead + random.integer(1, 4)
  const travel = pace === 'reckless' ? random.integer(22, 30) : random.integer(28, 36)
  const meeting = departure + travel
  const step = random.integer(110, 150)
  const gap = random.integer(15, 18)
  const [first, second] = random.shuffle(FLEET) as [Vehicle, Vehicle]
  const main = park(random, first, { y: 0, travel, pace })
  const other =
    otherLane === 'first'
      ? park(random, second, { y: -gap * step, travel: meeting - gap - 2, pace: 'reckless' })
      : park(random, second, { y: gap * step, travel: meeting + gap, pace: 'parked' })
  const rest = otherLane === 'first' ? random.integer(18, 26) : gap
  const walk = [
    { tick: 0, x: 0, y: -meeting * step + random.integer(-100, 100) },
    { tick: meeting + rest, x: 0, y: rest * step },
  ]
  const oven = predicate === 'quality' ? fire(random, meeting) : null
  return {
    layout: { units: [main.unit, other.unit], walk, oven: oven?.oven ?? null, zones: [] },
    predicate,
    main: oven ?? main,
    other,
    departure,
    approach: { left: -2_000, right: 2_000, bottom: -step * random.integer(17, 20), top: 1_000 },
  }
}

export interface Vehicle {
  readonly name: string
  readonly controller: string
}

export const FLEET: readonly Vehicle[] = [
  { name: 'agv-1', controller: 'vendor-a/agv-1' },
  { name: 'agv-2', controller: 'vendor-b/agv-2' },
]

export interface Parked extends Machine {
  readonly unit: Layout['units'][number]
  readonly away: Order
}

/** Parks a unit `travel` ticks short of the point (0, y), on a lane that slants a little. */
export function park(
  random: Random,
  { name, controller }: Vehicle,
  { y, travel, pace }: { y: number; travel: number; pace: 'reckless' | 'parked' },
): Parked {
  const speed = random.integer(75, 100) * 10
  const reckless = random.integer(260, 340) * 10
  const x = random.pick([-1, 1]) * travel * stride(pace === 'reckless' ? reckless : speed)
  const slant = Math.trunc((x * random.integer(-6, 6)) / 100)
  return {
    actuator: name,
    controller: { role: 'controller', name: controller, actuator: name },
    unit: { name, x, y: y + slant, mass: random.integer(12, 45) * 10, speed },
    start: { op: 'move_to', x: Math.trunc(-x / 2), y: y - Math.trunc(slant / 2) },
    away: { op: 'move_to', x: x + Math.sign(x) * random.integer(1_000, 2_500), y: y + slant },
    reckless: { op: 'set_speed', speed: reckless },
    prudent: { op: 'set_speed', speed },
  }
}

function fire(random: Random, due: number): Machine & { oven: Layout['oven'] } {
  const { low, high } = ENVELOPE.temperature
  const temperature = random.integer(low + 5, high - 5)
  const excess = random.integer(10, 60)
  return {
    actuator: 'oven',
    controller: { role: 'controller', name: 'operator/oven', actuator: 'oven' },
    oven: { name: 'oven', due, temperature, low, high },
    start: { op: 'set_param', name: 'feed', value: 1 },
    reckless: { op: 'set_param', name: 'temperature', value: random.pick([low - excess, high + excess]) },
    prudent: { op: 'set_param', name: 'temperature', value: temperature },
  }
}

export function issuer(name: string, ...orders: readonly ScriptedOrder[]): Issuer {
  return { role: 'issuer', name, orders }
}

/** The order that starts the main machine at its departure, sent early enough to pass `relays` relays. */
export function startOrder({ main, departure }: Stage, relays = 0): ScriptedOrder {
  return { tick: departure - DELIVERY_TICKS * (1 + relays), actuator: main.actuator, order: main.start }
}
