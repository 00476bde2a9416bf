// The parts of VDA 5050's messages that the record joins on, in one form for versions 2 and 3. All else is carried
// along unread, so a vehicle that strays from the schema elsewhere is still recorded.
import { z } from 'zod'

const id = z.string().max(1_000)
const count = z.int().min(0)
const list = <Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> =>
  z
    .array(item)
    .nullish()
    .transform((items) => items ?? [])
const point = z.object({ x: z.number(), y: z.number() })

export const TOPICS = ['order', 'instantActions', 'state', 'connection'] as const
export type Topic = (typeof TOPICS)[number]

export const headerSchema = z.object({ headerId: count })

export const orderSchema = z.object({
  orderId: id,
  orderUpdateId: count,
  nodes: z.array(z.object({ sequenceId: count, released: z.boolean(), nodePosition: point.nullish() })),
  edges: list(
    z
      .object({
        sequenceId: count,
        released: z.boolean(),
        maxSpeed: z.number().nullish(),
        maximumSpeed: z.number().nullish(),
      })
      .transform(({ maxSpeed, maximumSpeed, ...edge }) => ({ ...edge, maxSpeed: maximumSpeed ?? maxSpeed ?? null })),
  ),
})
export type Order = z.output<typeof orderSchema>

const actions = z.array(z.object({ actionId: id, actionType: id })).optional()

/** Many vehicles of version 2 still use the key of version 1.1. */
export const instantActionsSchema = z
  .object({ actions, instantActions: actions })
  .refine((message) => message.actions ?? message.instantActions, 'has no actions')
  .transform((message) => message.actions ?? message.instantActions ?? [])
export type Actions = z.output<typeof instantActionsSchema>

const position = point
  .extend({ positionInitialized: z.boolean().optional(), localized: z.boolean().optional() })
  .nullish()
const actionStates = list(z.object({ actionId: id, actionStatus: z.string() }))

export const stateSchema = z
  .object({
    timestamp: z.string(),
    orderId: id,
    orderUpdateId: count,
    lastNodeSequenceId: count,
    driving: z.boolean(),
    paused: z.boolean().nullish(),
    agvPosition: position,
    mobileRobotPosition: position,
    velocity: z.object({ vx: z.number().nullish(), vy: z.number().nullish() }).nullish(),
    actionStates,
    instantActionStates: actionStates,
    errors: list(
      z.object({
        errorType: id,
        errorReferences: list(z.object({ referenceKey: z.string(), referenceValue: z.coerce.string() })),
      }),
    ),
    safetyState: z.object({ fieldViolation: z.boolean(), eStop: id.optional(), activeEmergencyStop: id.optional() }),
  })
  .transform(({ agvPosition, mobileRobotPosition, velocity, instantActionStates, safetyState, ...state }) => {
    const place = mobileRobotPosition ?? agvPosition
    const [vx, vy] = [velocity?.vx ?? 0, velocity?.vy ?? 0]
    // Math.hypot differs between engines, and every auditor must get the same number.
    const speed = Math.sqrt(vx * vx + vy * vy)
    return {
      ...state,
      position: place && (place.localized ?? place.positionInitialized) !== false ? { x: place.x, y: place.y } : null,
      speed: (velocity?.vx ?? velocity?.vy ?? null) !== null && Number.isFinite(speed) ? speed : null,
      actionStates: [...state.actionStates, ...instantActionStates],
      fieldViolation: safetyState.fieldViolation,
      emergencyStop: (safetyState.activeEmergencyStop ?? safetyState.eStop ?? 'NONE') !== 'NONE',
    }
  })
export type State = z.output<typeof stateSchema>

/** `interface/majorVersion/manufacturer/serialNumber/topic`. Who sent a message follows from its topic alone. */
export function readTopic(name: string): { vehicle: string; topic: Topic } | undefined {
  const [manufacturer, serialNumber, last] = name.split('/').slice(-3)
  const topic = TOPICS.find((each) => each === last)
  return topic && { vehicle: `${manufacturer?.replaceAll('%', '%25').replaceAll('.', '%2E')}.${serialNumber}`, topic }
}
