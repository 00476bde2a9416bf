// Which recorded commands a vehicle's state speaks of. An order on the broker shows nothing about the vehicle, since
// any message may be lost: only a state that names it does.
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { BRIDGE_LIMITS } from '../limits.js'
import type { State } from './packet.js'

export interface SeenOrder {
  readonly id: Hex
  readonly headerId: number
  readonly orderId: string
  readonly orderUpdateId: number
  /** The greatest speed of each released edge that has one, by sequence id. */
  readonly speeds: readonly (readonly [number, number])[]
}

export interface SeenActions {
  readonly id: Hex
  readonly actionIds: readonly string[]
  readonly isAcknowledged: boolean
}

/** What the bridge remembers of one vehicle's commands. */
export interface Commands {
  /** Not yet named by any state. */
  readonly orders: readonly SeenOrder[]
  /** Not yet shown to have taken effect, or to have failed. */
  readonly actions: readonly SeenActions[]
  /** The order that the vehicle is on: each copy that was sent before it said so. */
  readonly current: readonly SeenOrder[]
  /** Of the current order and all its updates, for the edges still ahead. */
  readonly speeds: SeenOrder['speeds']
  /** The order and the instant actions that the last state named. Null before the first state. */
  readonly named: readonly string[] | null
}

export const NO_COMMANDS: Commands = { orders: [], actions: [], current: [], speeds: [], named: null }

export interface Joined {
  readonly commands: Commands
  /** Named for the first time, whatever came of them. */
  readonly acknowledged: readonly Hex[]
  /** What the vehicle is acting on. */
  readonly inEffect: readonly Hex[]
  readonly rejected: readonly Hex[]
  /** Commands that reached the vehicle since its last state, and never reached the bridge. */
  readonly unseen: readonly string[]
}

export function join(before: Commands, state: State): Joined {
  const isNamed = (order: SeenOrder): boolean =>
    order.orderId === state.orderId && order.orderUpdateId === state.orderUpdateId
  const isSame = before.current.some(isNamed)
  // A vehicle ignores a repeat of the order that it is on.
  const taken = isSame ? [] : before.orders.filter(isNamed)
  const current = isSame ? before.current : taken
  const refused = before.orders.filter((order) => !isNamed(order) && isRefused(order, state))
  const kept = before.current[0]?.orderId === state.orderId ? before.speeds : []
  const speeds = new Map([...kept, ...(taken[0]?.speeds ?? [])].filter(([edge]) => edge > state.lastNodeSequenceId))

  const statuses = new Map(state.actionStates.map(({ actionId, actionStatus }) => [actionId, actionStatus]))
  const shown = before.actions.filter(({ actionIds }) => actionIds.some((action) => statuses.has(action)))
  const failed = shown.filter(({ actionIds }) => actionIds.every((action) => statuses.get(action) === 'FAILED'))
  const done = shown.filter(({ actionIds }) =>
    actionIds.some((action) => ['RUNNING', 'FINISHED'].includes(statuses.get(action) ?? '')),
  )
  const actions = before.actions
    .filter((each) => !failed.includes(each) && !done.includes(each))
    .map((each) => (shown.includes(each) ? { ...each, isAcknowledged: true } : each))

  const orders = before.orders.filter((order) => !isNamed(order) && !refused.includes(order))
  const named = namedIn(state)
  return {
    commands: { orders, actions, current, speeds: [...speeds], named },
    unseen: unseenAmong(named, before),
    acknowledged: idsOf([...taken, ...refused, ...shown.filter(({ isAcknowledged }) => !isAcknowledged)]),
    inEffect: idsOf([...current, ...done]),
    rejected: idsOf([...refused, ...failed]),
  }
}

const orderName = ({ orderId, orderUpdateId }: SeenOrder | State): string => `order ${orderId}, update ${orderUpdateId}`
const actionName = (actionId: string): string => `action ${actionId}`

function namedIn(state: State): string[] {
  const actions = state.instantActionIds.slice(-BRIDGE_LIMITS.openCommands).map(actionName)
  return state.orderId === '' ? actions : [orderName(state), ...actions]
}

function unseenAmong(named: readonly string[], before: Commands): string[] {
  if (before.named === null) return []
  const open = [
    ...before.orders.map(orderName),
    ...before.actions.flatMap(({ actionIds }) => actionIds.map(actionName)),
  ]
  const known = new Set([...before.named, ...open])
  return named.filter((name) => !known.has(name))
}

/**
 * An error may concern an order that the vehicle is on, or linger from an earlier one. It counts as a refusal only
 * if it tells this order from those.
 */
function isRefused(order: SeenOrder, state: State): boolean {
  return state.errors.some(({ errorReferences }) => {
    const references = new Map(
      errorReferences.map(({ referenceKey, referenceValue }) => [referenceKey, referenceValue]),
    )
    const agrees = (key: 'orderId' | 'orderUpdateId' | 'headerId'): boolean | undefined =>
      references.has(key) ? references.get(key) === String(order[key]) : undefined
    if (agrees('orderId') !== true || agrees('orderUpdateId') === false || agrees('headerId') === false) return false
    return order.orderId !== state.orderId || agrees('orderUpdateId') === true || agrees('headerId') === true
  })
}

function idsOf(commands: readonly { readonly id: Hex }[]): Hex[] {
  return commands.map(({ id }) => id)
}
