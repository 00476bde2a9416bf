// The state in a vehicle's report: what duties and the replay stack read, the same for both versions.
import { z } from 'zod'
import type { Commands } from './joins.js'
import type { State } from './packet.js'

export const motionSchema = z.object({
  driving: z.boolean(),
  paused: z.boolean(),
  /** Fleet control commands the vehicle only in AUTOMATIC and SEMIAUTOMATIC, and sets its speed only in the first. */
  operatingMode: z.string(),
  lastNode: z.number(),
  position: z.object({ x: z.number(), y: z.number() }).optional(),
  /** In m/s. Absent if the vehicle reports no velocity. */
  speed: z.number().optional(),
  /** The order's limit on the edge that the vehicle is on, if it sets one. */
  orderedSpeed: z.number().optional(),
  fieldViolation: z.boolean(),
  /** For how long, by the vehicle's own clock, it has shown the violation in states with none missed between. */
  fieldViolationMs: z.number(),
  emergencyStop: z.boolean(),
})
export type Motion = z.infer<typeof motionSchema>

export function motionOf(state: State, { speeds }: Commands, fieldViolationMs: number): Motion {
  const { driving, position, speed, fieldViolation, emergencyStop, lastNodeSequenceId: lastNode } = state
  const orderedSpeed = new Map(speeds).get(lastNode + 1)
  return {
    driving,
    paused: state.paused === true,
    operatingMode: state.operatingMode ?? 'AUTOMATIC',
    lastNode,
    fieldViolation,
    fieldViolationMs,
    emergencyStop,
    ...(position && { position }),
    ...(speed !== null && { speed }),
    ...(orderedSpeed !== undefined && { orderedSpeed }),
  }
}

/** Whether the vehicle drives in a way for which its order does not account. */
export function isOnItsOwn({ driving, fieldViolation, speed = 0, orderedSpeed = 0 }: Motion): boolean {
  return driving && (fieldViolation || speed > orderedSpeed)
}
