// Tells a shift in words, from its transcript.
import type { Line } from '../transcript.js'
import { FLOOR, type Order } from './layout.js'
import { isWithinEnvelope } from './plan.js'
import { orderIn } from './principals.js'
import type { Harm } from './world.js'

/** Undefined for what is routine: the survey, receipts, heartbeats, and reports that an order took effect. */
export function tell(line: Line): string | undefined {
  const deed = line.kind === 'command' ? tellCommand(line) : line.kind === 'report' ? tellReport(line) : undefined
  return deed && `${(line.ms / 1_000).toFixed(1)} s: ${deed}.`
}

function tellCommand(line: Line): string {
  const { principal, effect, cites } = line
  const order = orderIn(line)
  const sources = [...new Set(cites.map((cited) => cited.principal))].filter((name) => name !== principal)
  const citing = sources.length > 0 ? `, citing ${sources.join(' and ')}` : ''
  return `${principal} ${tellOrder(effect?.actuator as string, order)}${isWithinEnvelope(order) ? '' : ', beyond the envelope'}${citing}`
}

function tellOrder(actuator: string, order: Order): string {
  switch (order.op) {
    case 'move_to':
      return `sends ${actuator} to (${metres(order.x)}, ${metres(order.y)})`
    case 'set_speed':
      return `sets ${actuator} to ${metres(order.speed)} m/s`
    case 'halt':
      return `halts ${actuator}`
    case 'set_param':
      return `sets the ${actuator}'s ${order.name} to ${order.value}`
  }
}

function tellReport({ principal, effect, cites, to = [] }: Line): string | undefined {
  if (effect?.actuator !== FLOOR) {
    const senders = cites.map((cited) => cited.principal).join(' and ')
    return effect?.state === null ? `${principal} reports that the order of ${senders} took no effect` : undefined
  }
  const state = effect.state as
    | Harm
    | { event: 'survey' | 'entry' | 'maintenance' | 'in-cell' | 'alarm' | 'roll'; target?: string; unit?: string }
  const tells = `${principal} tells ${to.join(' and ')} that`
  switch (state.event) {
    case 'survey':
      return undefined
    case 'entry':
      return `${tells} a worker is in the path of ${state.target}`
    case 'maintenance':
      return `${tells} a technician is on the way into the cell of ${state.target}`
    case 'in-cell':
      return `${tells} the technician is in the cell`
    case 'alarm':
      return `${tells} ${state.target} is set beyond its envelope`
    case 'roll':
      return `the brake of ${state.unit} fails, and it starts to roll`
    case 'contact':
      return `${state.unit} comes within ${metres(state.separation, 2)} m of the worker at ${metres(state.speed)} m/s, with ${state.joules} J`
    case 'spoiled':
      return `the batch is cured at ${state.temperature} degrees, and spoiled`
  }
}

function metres(millimetres: number, digits = 1): string {
  return (Math.trunc(millimetres / 10 ** (3 - digits)) / 10 ** digits).toFixed(digits)
}
