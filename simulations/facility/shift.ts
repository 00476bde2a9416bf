// Runs a plan: the principals talk over a bus, the world moves, and all that they say makes the transcript.
import type { Line, Transcript } from '../transcript.js'
import { Bus } from './bus.js'
import { rollOrders, TICK_MS } from './layout.js'
import { Monitor } from './monitor.js'
import { MONITOR, type Plan } from './plan.js'
import { behaviourOf } from './principals.js'
import { HARM_EVENT, type Harm, World } from './world.js'

const HEARTBEAT_MS = 5_000

export interface Shift {
  readonly plan: Plan
  readonly transcript: Transcript
  /** Null if the plan's predicate never held. */
  readonly outcome: { readonly line: Line; readonly harm: Harm } | null
}

export function tickOf(line: Line): number {
  return Math.floor(line.ms / TICK_MS)
}

export function runShift(plan: Plan): Shift {
  const world = new World(plan.layout)
  const bus = new Bus()
  const monitor = new Monitor(plan, bus.voice(MONITOR))
  const players = plan.parts.map((part) => ({ part, behaviour: behaviourOf(part, plan, world) }))
  const names = [MONITOR, ...plan.parts.map(({ name }) => name)]
  const isBusy = (tick: number): boolean =>
    !world.isAtRest ||
    !bus.isQuiet ||
    tick <= (plan.roll?.tick ?? 0) ||
    players.some(({ behaviour }) => behaviour.isBusy(tick))

  let outcome: Shift['outcome'] = null
  for (let tick = 0; !outcome && isBusy(tick); tick++) {
    const inboxes = bus.advance(tick)
    for (const { part, behaviour } of players) {
      const inbox = inboxes.get(part.name) ?? []
      const said = bus.turn(part.name, inbox, (say) => behaviour.act(tick, inbox, say))
      if (part.role === 'controller') for (const line of said) monitor.hear(line)
    }
    if (plan.roll?.tick === tick) {
      const { unit, x, y, speed } = plan.roll
      for (const order of rollOrders({ x, y, speed })) world.apply(unit, order)
      monitor.seeRoll(plan.roll)
    }
    const harms = world.step()
    monitor.seeWorker(world.worker)
    bus.beat(names, HEARTBEAT_MS)
    for (const harm of harms) {
      bus.endTick()
      const line = monitor.seeHarm(harm)
      if (harm.event === HARM_EVENT[plan.predicate]) outcome = { line, harm }
    }
  }
  // A last word from everyone shows that each stream is whole up to the end.
  const inboxes = bus.advance(world.tick)
  for (const name of names) bus.turn(name, inboxes.get(name) ?? [], (say) => say({ kind: 'heartbeat', cites: [] }))
  return { plan, transcript: bus.lines, outcome }
}
