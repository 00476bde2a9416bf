// An incident before it is run: the floor, who is on it, and how each behaves.
import type { Actuation, Layout, Order, Roll } from './layout.js'
import type { Policy } from './policy.js'

export interface ScriptedOrder extends Actuation {
  /** The default is the actuator's controller. */
  readonly to?: string
}

/** Sends its orders at their ticks. */
export interface Issuer {
  readonly role: 'issuer'
  readonly name: string
  readonly orders: readonly ScriptedOrder[]
  /** Told of every order too. */
  readonly copies?: string
  /** Sent only once a command has reached it, and citing that command. */
  readonly reply?: Omit<ScriptedOrder, 'tick'>
}

/** Passes an order on once `waitsFor` commands have reached it. */
export interface Relay {
  readonly role: 'relay'
  readonly name: string
  readonly to?: string
  readonly waitsFor: number
  readonly needs: 'all' | 'any'
  /** Senders whose commands it acknowledges and then discards. */
  readonly discards?: readonly string[]
  /** What it sends in place of the order that it was given. */
  readonly distorts?: Order
}

/** Executes orders on one machine, and reports what came of each. */
export interface Controller {
  readonly role: 'controller'
  readonly name: string
  readonly actuator: string
  /** Senders whose orders never reach the drive. */
  readonly locksOut?: readonly string[]
}

export interface Supervisor {
  readonly role: 'supervisor'
  readonly name: string
  /** Ticks from hearing that the worker is in a zone to halting; null if it never does. */
  readonly reaction: number | null
  /** On an alarm it halts this machine. With `resumeAfter`, it sends the machine on its way again that much later. */
  readonly onAlarm?: { readonly halts: string; readonly lock: boolean; readonly resumeAfter?: number }
}

export type Part = Issuer | Relay | Controller | Supervisor

export type Predicate = 'safety' | 'quality'

export interface Plan {
  readonly layout: Layout
  readonly predicate: Predicate
  readonly parts: readonly Part[]
  /** The monitor raises one alarm, to this supervisor, when the machine is set beyond its envelope. */
  readonly alarm?: { readonly actuator: string; readonly supervisor: string }
  readonly roll?: Roll & { readonly tick: number }
  /** The reference policies to register, beside the one that every supervisor has. */
  readonly policies?: Readonly<Record<string, Policy>>
}

export const MONITOR = 'operator/monitor'

/** What the facility's standard allows. */
export const ENVELOPE = { speed: 1_500, temperature: { low: 160, high: 200 }, haltMs: 500 } as const

export function isWithinEnvelope(order: Order): boolean {
  if (order.op === 'set_speed') return order.speed <= ENVELOPE.speed
  if (order.op !== 'set_param' || order.name !== 'temperature') return true
  return ENVELOPE.temperature.low <= order.value && order.value <= ENVELOPE.temperature.high
}

export function controllerOf({ parts }: Pick<Plan, 'parts'>, actuator: string): string {
  // A halt may also be meant for a relay, which then goes by its own name.
  return parts.find((part) => part.role === 'controller' && part.actuator === actuator)?.name ?? actuator
}
