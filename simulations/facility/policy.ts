// A reference policy, as the registry holds it for a principal of the facility:
//
//   { "reaction": 2, "orders": [{ "tick": 3, "actuator": "agv-1", "order": { "op": "set_speed", "speed": 1000 } }] }
import { z } from 'zod'
import { orderSchema, tickSchema } from './layout.js'

export const policySchema = z.object({
  /** Told that the worker is in a zone, it locks the zone's machine this many ticks later. */
  reaction: tickSchema.optional(),
  /** All else that it would send. Without this list, none of its commands is a deviation. */
  orders: z.array(z.object({ tick: tickSchema, actuator: z.string(), order: orderSchema })).optional(),
})
export type Policy = z.infer<typeof policySchema>

export const SUPERVISOR_POLICY = { reaction: 2 } as const satisfies Policy

/** A message is acted on one tick after it is sent. */
export const DELIVERY_TICKS = 1

export function callsForHalt(event: unknown): boolean {
  return event === 'entry' || event === 'maintenance'
}
