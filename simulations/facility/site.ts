// The facility as the certified record has it: the survey, and what the named reporters say each machine did.
import type { Observation, Scene, SceneMessage } from '../../auditor-lite/replay/stack/stack.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { isPlainObject } from '../../protocol/encoding/value.js'
import {
  type Actuation,
  FLOOR,
  type Layout,
  layoutSchema,
  type Order,
  orderSchema,
  rollOrders,
  rollSchema,
  sameOrder,
  TICK_MS,
} from './layout.js'
import { callsForHalt, DELIVERY_TICKS, type Policy, policySchema } from './policy.js'
import { HARM_EVENT } from './world.js'

export interface Site {
  readonly layout: Layout
  readonly monitor: string
  /** The time of the survey, which is tick 0. */
  readonly start: number
  /** By the report that shows them, in order of time. They happen in a replay unless that report is absent. */
  readonly actuations: ReadonlyMap<string, readonly Actuation[]>
  /** By id: what the named reporters said, harm aside. None of it depends on how the machines move. */
  readonly routineReports: ReadonlyMap<string, Observation>
  /** By omission: the halt that the registered policy would have sent, as it arrives. */
  readonly dutifulHalts: ReadonlyMap<string, Actuation & { readonly trigger: string }>
  /** By deviating command: what the registered policy would have had the machines do in its place. */
  readonly references: ReadonlyMap<string, readonly Actuation[]>
}

/** Undefined if the scene holds no survey. Of several, it takes the last before the outcome. */
export function rebuildSite(scene: Scene): Site | undefined {
  const timely = scene.messages.toSorted((a, b) => a.time - b.time)
  const survey = timely.findLast(
    (message) => message.time <= scene.outcome.time && floorEvent(scene, message)?.event === 'survey',
  )
  if (!survey) return undefined
  const start = survey.time
  // What came after the harm may be an answer to it, such as an emergency halt, and must not avert a delayed one.
  const messages = timely.filter(({ time }) => start <= time && time <= scene.outcome.time)
  const actuations = messages.map(
    (message) => [message.id, actuationsIn(scene, message, tickAt(start, message.time))] as const,
  )
  const isHarm = (message: SceneMessage): boolean =>
    Object.values(HARM_EVENT).some((event) => event === floorEvent(scene, message)?.event)
  const routine = messages.filter((message) => isByReporter(scene, message) && !isHarm(message))
  return {
    layout: readSchema(layoutSchema, survey.content?.payload, `the survey ${survey.id}`),
    monitor: survey.principal,
    start,
    actuations: new Map(actuations.filter(([, shown]) => shown.length > 0)),
    routineReports: new Map(
      routine.map(({ id, principal, time, content }) => [
        id,
        { principal, time, effect: content?.effect ?? null, payload: null },
      ]),
    ),
    dutifulHalts: dutifulHalts(scene, start),
    references: references(scene, messages, start),
  }
}

/** A missing report that was sent to nobody may have been the survey, or shown anything of a machine. */
export function lostReports({ messages, reporters }: Scene): string[] {
  const named = new Set(Object.values(reporters).flat())
  const isLost = ({ content, kind, principal, to }: SceneMessage): boolean =>
    content === null && kind === 'report' && named.has(principal) && to.length === 0
  return messages.filter(isLost).map(({ id }) => id)
}

export function tickAt(start: number, time: number): number {
  return Math.floor((time - start) / TICK_MS)
}

function isByReporter({ reporters }: Scene, { kind, principal, content }: SceneMessage): boolean {
  const actuator = content?.effect?.actuator
  if (kind !== 'report' || actuator === undefined || !Object.hasOwn(reporters, actuator)) return false
  return reporters[actuator]?.includes(principal) === true
}

function floorEvent(scene: Scene, message: SceneMessage): Record<string, unknown> | undefined {
  const { actuator, state } = message.content?.effect ?? {}
  return actuator === FLOOR && isByReporter(scene, message) && isPlainObject(state) ? state : undefined
}

function orderOf({ content }: SceneMessage): Order | undefined {
  return orderSchema.safeParse(content?.effect?.state).data
}

function actuationsIn(scene: Scene, message: SceneMessage, tick: number): Actuation[] {
  const event = floorEvent(scene, message)
  if (event?.event === 'roll') {
    const roll = readSchema(rollSchema, event, `the report ${message.id}`)
    return rollOrders(roll).map((order) => ({ tick, actuator: roll.unit, order }))
  }
  const effect = message.content?.effect
  const order = effect && !event && isByReporter(scene, message) && orderOf(message)
  return order ? [{ tick, actuator: effect.actuator, order }] : []
}

function policyOf({ policies }: Scene, principal: string): Policy {
  if (!Object.hasOwn(policies, principal)) return {}
  return readSchema(policySchema, policies[principal], `the reference policy of ${principal}`)
}

function dutifulHalts(scene: Scene, start: number): Site['dutifulHalts'] {
  const halts = new Map<string, Actuation & { trigger: string }>()
  for (const { id, principal, trigger } of scene.omissions) {
    const { reaction } = policyOf(scene, principal)
    const report = scene.messages.find((message) => message.id === trigger)
    const { event, target } = (report && floorEvent(scene, report)) ?? {}
    if (!report || reaction === undefined || !callsForHalt(event) || typeof target !== 'string') continue
    const tick = tickAt(start, report.time) + DELIVERY_TICKS + reaction + DELIVERY_TICKS
    halts.set(id, { tick, actuator: target, order: { op: 'halt', lock: true }, trigger })
  }
  return halts
}

function references(scene: Scene, messages: readonly SceneMessage[], start: number): Site['references'] {
  const found = new Map<string, Actuation[]>()
  for (const principal of Object.keys(scene.policies)) {
    const { orders, reaction } = policyOf(scene, principal)
    if (!orders) continue
    const isDutiful = ({ cites }: SceneMessage, order: Order): boolean =>
      reaction !== undefined &&
      order.op === 'halt' &&
      messages.some((cited) => cites.includes(cited.id) && callsForHalt(floorEvent(scene, cited)?.event))
    const unsent = [...orders]
    const deviations = messages.filter((message) => {
      const order = message.kind === 'command' && message.principal === principal && orderOf(message)
      if (!order || isDutiful(message, order)) return false
      const sent = { tick: tickAt(start, message.time), actuator: message.content?.effect?.actuator as string, order }
      const planned = unsent.findIndex((each) => sameActuation(each, sent))
      if (planned >= 0) unsent.splice(planned, 1)
      return planned < 0
    })
    // Each deviation stands for the next order that was planned and not sent, and the last for all the rest.
    for (const [i, { id }] of deviations.entries()) {
      const own = unsent.slice(i, i + 1 < deviations.length ? i + 1 : undefined)
      found.set(
        id,
        own.map((each) => ({ ...each, tick: each.tick + DELIVERY_TICKS })),
      )
    }
  }
  return found
}

function sameActuation(a: Actuation, b: Actuation): boolean {
  return a.tick === b.tick && a.actuator === b.actuator && sameOrder(a.order, b.order)
}
