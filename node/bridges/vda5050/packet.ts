// The parts of VDA 5050's messages that the record joins on, in one form for versions 2 and 3. All else is carried
// along unread, so a vehicle that strays from the schema elsewhere is still recorded.
import { z } from 'zod'
import { listSchema } from '../list-schema.js'

const id = z.string().max(1_000)
const count = z.int().min(0)
const point = z.object({ x: z.number(), y: z.number() })

export const TOPICS = ['order', 'instantActions', 'state', 'connection'] as const
export type Topic = (typeof TOPICS)[number]

export const headerSchema = z.object({ headerId: count })

export const orderSchema = z.object({
  orderId: id,
  orderUpdateId: count,
  nodes: z.array(z.object({ sequenceId: count, released: z.boolean(), nodePosition: point.nullish() })),
  edges: listSchema(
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

/** Early editions of the official schema say `actionName` where the standard's text has `actionType`. */
const action = z.union([
  z.object({ actionId: id, actionType: id }),
  z
    .object({ actionId: id, actionName: id })
    .transform(({ actionId, actionName }) => ({ actionId, actionType: actionName })),
])
const actions = z.array(action).optional()

/** Many vehicles of version 2 still use the key of version 1.1. */
export const instantActionsSchema = z
  .object({ actions, instantActions: actions })
  .refine((message) => message.actions ?? message.instantActions, 'has no actions')
  .transform((message) => message.actions ?? message.instantActions ?? [])
export type Actions = z.output<typeof instantActionsSchema>

const position = point
  .extend({ positionInitialized: z.boolean().optional(), localized: z.boolean().optional() })
  .nullish()
const actionStates = listSchema(z.object({ actionId: id, actionType: z.string().nullish(), actionStatus: z.string() }))
/** Version 2 lists instant actions among those of the order. These types can only be instant. */
const HALTS = ['startPause', 'stopPause', 'cancelOrder']

export const stateSchema = z
  .object({
    timestamp: z.string(),
    orderId: id,
    orderUpdateId: count,
    lastNodeSequenceId: count,
    driving: z.boolean(),
    paused: z.boolean().nullish(),
    operatingMode: id.nullish(),
    agvPosition: position,
    mobileRobotPosition: position,
    velocity: z.object({ vx: z.number().nullish(), vy: z.number().nullish() }).nullish(),
    actionStates,
    instantActionStates: actionStates,
    errors: listSchema(
      z.object({
        errorType: id,
        errorReferences: listSchema(z.object({ referenceKey: z.string(), referenceValue: z.coerce.string() })),
      }),
    ),
    safetyState: z.object({ fieldViolation: z.boolean(), eStop: id.optional(), activeEmergencyStop: id.optional() }),
  })
  .transform(({ agvPosition, mobileRobotPosition, velocity, instantActionStates, safetyState, ...state }) => {
    const place = mobileRobotPosition ?? agvPosition
    const [vx, vy] = [velocity?.vx ?? 0, velocity?.vy ?? 0]
    // Math.hypot differs between engines, and every auditor must get the same number.
    const speed = Math.sqrt(vx * vx + vy * vy)
    const halts = state.actionStates.filter(({ actionType }) => HALTS.includes(actionType ?? ''))
    return {
      ...state,
      position: place && (place.localized ?? place.positionInitialized) !== false ? { x: place.x, y: place.y } : null,
      speed: (velocity?.vx ?? velocity?.vy ?? null) !== null && Number.isFinite(speed) ? speed : null,
      actionStates: [...state.actionStates, ...instantActionStates],
      instantActionIds: [...halts, ...instantActionStates].map(({ actionId }) => actionId),
      fieldViolation: safetyState.fieldViolation,
      emergencyStop: (safetyState.activeEmergencyStop ?? safetyState.eStop ?? 'NONE') !== 'NONE',
    }
  })
export type State = z.output<typeof stateSchema>

export interface About {
  readonly vehicle: string
  readonly topic: Topic
}

/** `interface/majorVersion/manufacturer/serialNumber/topic`. Who sent a message follows from its topic alone. */
export function readTopic(name: string): About | undefined {
  const [manufacturer, serialNumber, last] = name.split('/').slice(-3)
  const topic = TOPICS.find((each) => each === last)
  return topic && { vehicle: `${manufacturer?.replaceAll('%', '%25').replaceAll('.', '%2E')}.${serialNumber}`, topic }
}
