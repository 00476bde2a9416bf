// The kinematic world. It uses only integers and truncated quotients, so every platform computes the same run.
import { InputError } from '../../protocol/errors.js'
import { SIMULATION_LIMITS } from '../limits.js'
import { type Actuation, type Layout, type Order, type Point, TICK_MS } from './layout.js'

/** The safety predicate: a worker and a unit nearer to each other than this. */
export const SEPARATION_MM = 500

export type Harm =
  | { event: 'contact'; unit: string; separation: number; speed: number; joules: number }
  | { event: 'spoiled'; unit: string; temperature: number; excess: number }

/** By predicate. */
export const HARM_EVENT = { safety: 'contact', quality: 'spoiled' } as const

export interface TimedHarm {
  readonly tick: number
  readonly harm: Harm
}

interface Unit {
  readonly parked: Layout['units'][number]
  at: Point
  speed: number
  leg: { from: Point; to: Point; length: number; covered: number } | null
}

export class World {
  /** The next tick to be stepped. */
  tick = 0
  worker: Point
  private readonly fleet: Unit[]
  private readonly locked = new Set<string>()
  private oven = { feed: 0, temperature: 0 }
  private hasContact = false

  constructor(readonly layout: Layout) {
    this.fleet = layout.units.map((parked) => ({ parked, at: parked, speed: parked.speed, leg: null }))
    this.worker = workerAt(layout, 0)
    this.resetOven()
  }

  get positions(): Point[] {
    return this.fleet.map(({ at }) => at)
  }

  /** Whether nothing more can happen without a new order. */
  get isAtRest(): boolean {
    const { walk, oven } = this.layout
    if (oven && this.tick <= oven.due) return false
    if (this.hasContact) return true
    return (
      walk.every(({ tick }) => tick < this.tick) && this.fleet.every(({ leg, speed }) => !leg || stride(speed) === 0)
    )
  }

  /** False if the machine does not take the order. */
  apply(actuator: string, order: Order): boolean {
    if (this.locked.has(actuator)) return order.op === 'halt'
    const unit = this.fleet.find(({ parked }) => parked.name === actuator)
    const isTaken = unit ? steer(unit, order) : actuator === this.layout.oven?.name && this.setOven(order)
    if (isTaken && order.op === 'halt' && order.lock) this.locked.add(actuator)
    return isTaken
  }

  step(): Harm[] {
    const harms = [this.hasContact ? undefined : this.move(), this.cure()]
    this.tick++
    return harms.filter((harm) => harm !== undefined)
  }

  // The floor stops at the first contact: a run has at most one.
  private move(): Harm | undefined {
    this.worker = workerAt(this.layout, this.tick)
    const speeds = this.fleet.map(advance)
    for (const [i, { at, parked }] of this.fleet.entries()) {
      if (squaredDistance(at, this.worker) >= SEPARATION_MM * SEPARATION_MM) continue
      this.hasContact = true
      const speed = speeds[i] as number
      const joules = Math.trunc((parked.mass * speed * speed) / 2_000_000)
      return { event: 'contact', unit: parked.name, separation: distance(at, this.worker), speed, joules }
    }
    return undefined
  }

  private cure(): Harm | undefined {
    const { oven } = this.layout
    if (oven?.due !== this.tick || this.oven.feed <= 0) return undefined
    const { temperature } = this.oven
    const excess = Math.max(oven.low - temperature, temperature - oven.high)
    return excess > 0 ? { event: 'spoiled', unit: oven.name, temperature, excess } : undefined
  }

  private setOven(order: Order): boolean {
    if (order.op === 'set_param') this.oven[order.name] = order.value
    if (order.op === 'halt') this.resetOven()
    return order.op === 'set_param' || order.op === 'halt'
  }

  private resetOven(): void {
    this.oven = { feed: 0, temperature: this.layout.oven?.temperature ?? 0 }
  }
}

/** Runs until nothing moves, however long after the recorded harm that is: a harm that is only put off still comes. */
export function runWorld(
  layout: Layout,
  actuations: readonly Actuation[],
  watch?: (world: World) => void,
): TimedHarm[] {
  const world = new World(layout)
  const waiting = actuations.toSorted((a, b) => a.tick - b.tick).reverse()
  const harms: TimedHarm[] = []
  while (waiting.length > 0 || !world.isAtRest) {
    const { tick } = world
    if (tick > SIMULATION_LIMITS.ticks) {
      throw new InputError('too-large', `the facility is still moving after the limit of ${tick - 1} ticks`)
    }
    for (let next = waiting.at(-1); next && next.tick <= tick; next = waiting.at(-1)) {
      world.apply(next.actuator, next.order)
      waiting.pop()
    }
    for (const harm of world.step()) harms.push({ tick, harm })
    watch?.(world)
  }
  return harms
}

/** Millimetres in one tick. */
export function stride(speed: number): number {
  return Math.trunc((speed * TICK_MS) / 1_000)
}

function steer(unit: Unit, order: Order): boolean {
  if (order.op === 'set_speed') unit.speed = order.speed
  if (order.op === 'move_to') unit.leg = { from: unit.at, to: order, length: distance(unit.at, order), covered: 0 }
  if (order.op === 'halt') {
    unit.leg = null
    unit.speed = unit.parked.speed
  }
  return order.op !== 'set_param'
}

/** Gives the speed at which the unit moved. */
function advance(unit: Unit): number {
  const { leg } = unit
  if (!leg) return 0
  leg.covered += stride(unit.speed)
  unit.at = between(leg.from, leg.to, leg.covered, leg.length)
  if (leg.covered >= leg.length) unit.leg = null
  return unit.speed
}

function workerAt({ walk }: Layout, tick: number): Point {
  const next = walk.findIndex((waypoint) => waypoint.tick > tick)
  const [from, to] = [walk[next - 1], walk[next]]
  if (from && to) return between(from, to, tick - from.tick, to.tick - from.tick)
  return to ?? (walk.at(-1) as Point)
}

function between(from: Point, to: Point, part: number, whole: number): Point {
  if (part >= whole) return to
  return {
    x: from.x + Math.trunc(((to.x - from.x) * part) / whole),
    y: from.y + Math.trunc(((to.y - from.y) * part) / whole),
  }
}

function squaredDistance(a: Point, b: Point): number {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)
}

// Math.sqrt may differ in its last bit between platforms, so it only gives the first guess.
function distance(a: Point, b: Point): number {
  const square = squaredDistance(a, b)
  let root = Math.trunc(Math.sqrt(square)) + 1
  while (root * root > square) root--
  return root
}
