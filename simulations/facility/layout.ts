// What stands on the floor and what it can be told. Lengths are whole millimetres, speeds millimetres a second, and
// times ticks since the survey.
import { z } from 'zod'
import { SIMULATION_LIMITS as LIMITS } from '../limits.js'

export const TICK_MS = 100

/** Harm is reported in the last millisecond of its tick. */
export const LAST_MS = TICK_MS - 1

/** The actuator under which the monitor reports what it sees. */
export const FLOOR = 'floor'

const length = z.int().min(-LIMITS.millimetres).max(LIMITS.millimetres)
const speed = z.int().min(0).max(LIMITS.millimetresPerSecond)
export const tickSchema = z.int().min(0).max(LIMITS.ticks)

export const orderSchema = z.discriminatedUnion('op', [
  z.object({ op: z.literal('move_to'), x: length, y: length }),
  z.object({ op: z.literal('set_speed'), speed }),
  /** Stops the machine and puts its settings back. With `lock` it then takes no more orders. */
  z.object({ op: z.literal('halt'), lock: z.boolean() }),
  z.object({ op: z.literal('set_param'), name: z.enum(['feed', 'temperature']), value: z.int() }),
])
export type Order = z.infer<typeof orderSchema>

export const layoutSchema = z.object({
  /** Each is parked, and set to this speed. */
  units: z
    .array(z.object({ name: z.string(), x: length, y: length, mass: z.int().min(1).max(LIMITS.kilograms), speed }))
    .max(LIMITS.units),
  /** The worker's round. It goes on past any harm, which is how a replay knows where the worker would have gone. */
  walk: z
    .array(z.object({ tick: tickSchema, x: length, y: length }))
    .min(1)
    .max(LIMITS.waypoints),
  /** If it is being fed at tick `due`, it cures a batch, which is accepted from `low` to `high` degrees. */
  oven: z.object({ name: z.string(), due: tickSchema, temperature: z.int(), low: z.int(), high: z.int() }).nullable(),
  /**
   * When the worker steps in, the monitor tells the supervisor. `entry` is into the path of the machine `target`,
   * `maintenance` is the approach to its cell, and `in-cell` is the cell itself.
   */
  zones: z
    .array(
      z.object({
        event: z.enum(['entry', 'maintenance', 'in-cell']),
        target: z.string(),
        supervisor: z.string(),
        left: length,
        right: length,
        bottom: length,
        top: length,
      }),
    )
    .max(LIMITS.zones),
})
export type Layout = z.infer<typeof layoutSchema>
export type Zone = Layout['zones'][number]

export interface Point {
  readonly x: number
  readonly y: number
}

/** An order as it reaches a machine. */
export interface Actuation {
  readonly tick: number
  readonly actuator: string
  readonly order: Order
}

/** A parked unit's brake fails, and it rolls by nobody's order. */
export const rollSchema = z.object({ unit: z.string(), x: length, y: length, speed })
export type Roll = z.infer<typeof rollSchema>

export function rollOrders({ x, y, speed }: Omit<Roll, 'unit'>): Order[] {
  return [
    { op: 'set_speed', speed },
    { op: 'move_to', x, y },
  ]
}

export function sameOrder(a: Order, b: Order): boolean {
  return spell(a) === spell(b)
}

/** What an order sets. A later order with the same setting replaces it. */
export function settingOf(order: Order): string {
  return order.op === 'set_param' ? order.name : order.op
}

// Decoding sorts an object's keys, so their order tells nothing.
function spell(order: Order): string {
  return JSON.stringify(order, Object.keys(order).sort())
}
