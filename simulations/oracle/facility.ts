// Re-executes a shift from the generator's plan and the commands as they were sent. The replay stack goes by the
// controllers' reports; this goes by the plan's lockouts, and reads no report of what took effect.
import { type Actuation, rollOrders, sameOrder } from '../facility/layout.js'
import { isWithinEnvelope, type Plan } from '../facility/plan.js'
import { callsForHalt, DELIVERY_TICKS, SUPERVISOR_POLICY } from '../facility/policy.js'
import { orderIn } from '../facility/principals.js'
import { type Shift, tickOf } from '../facility/shift.js'
import { HARM_EVENT, type Harm, runWorld } from '../facility/world.js'
import type { Line } from '../transcript.js'
import { has, only, type VariableSet } from './sets.js'
import type { Reexecution, Variable } from './truth.js'

export interface FacilityReexecution extends Reexecution {
  harmUnder(flipped: VariableSet, frozen?: VariableSet): Harm | undefined
}

export function reexecuteShift({ plan, transcript }: Shift): FacilityReexecution {
  const lines = transcript.filter(({ kind }) => kind === 'command' || kind === 'report')
  const variables = variablesOf(plan, lines)
  const halts = variables.map((variable) => (variable.type === 'omission' ? dutifulHalt(variable.line) : undefined))
  const steps = lines.map((line) => ({
    variable: variables.findIndex((each) => each.type === 'message' && each.line === line),
    cites: line.cites.map((cited) => lines.indexOf(cited)),
    needsAll: line.needs !== 'any' || line.cites.length === 0,
    stoppedBy: halts.reduce(
      (set, halt, i) => (halt?.actuator === line.principal && halt.tick <= tickOf(line) ? set | only(i) : set),
      0,
    ),
    actuations: actuationsOf(plan, line),
  }))

  const presence = (flipped: VariableSet, frozen: VariableSet): boolean[] => {
    const present: boolean[] = []
    for (const { variable, cites, needsAll, stoppedBy } of steps) {
      const isSent =
        (stoppedBy & flipped) === 0 && (needsAll ? cites.every((i) => present[i]) : cites.some((i) => present[i]))
      present.push(variable < 0 ? isSent : !has(flipped, variable) && (isSent || has(frozen, variable)))
    }
    return present
  }
  const acting = steps.flatMap(({ actuations }, i) => (actuations.length > 0 ? [i] : []))
  const omissions = halts.reduce((set, halt, i) => (halt ? set | only(i) : set), 0)
  const runs = new Map<string, Harm | undefined>()
  const harmUnder = (flipped: VariableSet, frozen = 0): Harm | undefined => {
    const present = presence(flipped, frozen)
    const left = acting.filter((i) => present[i])
    const key = `${flipped & omissions} ${left}`
    if (!runs.has(key)) {
      const sent = halts.flatMap((halt, i) => (halt && has(flipped, i) ? [halt] : []))
      const harms = runWorld(plan.layout, [...left.flatMap((i) => steps[i]?.actuations ?? []), ...sent])
      runs.set(key, harms.find(({ harm }) => harm.event === HARM_EVENT[plan.predicate])?.harm)
    }
    return runs.get(key)
  }
  return {
    variables,
    harmUnder,
    isHarmed: (flipped, frozen) => harmUnder(flipped, frozen) !== undefined,
    affectedBy(flipped) {
      const present = presence(flipped, 0)
      return (
        steps.reduce((set, { variable }, i) => (variable < 0 || present[i] ? set : set | only(variable)), 0) & ~flipped
      )
    },
  }
}

/** Every command, every report that a command rests on, and every call for a halt that got none. */
function variablesOf(plan: Plan, lines: readonly Line[]): Variable[] {
  const isActedOn = (line: Line): boolean =>
    lines.some((citer) => citer.cites.includes(line) && (citer.kind === 'command' || isActedOn(citer)))
  return lines.flatMap((line): Variable[] => {
    if (line.kind === 'command' || isActedOn(line)) {
      return [
        { principal: line.principal, type: 'message', line, breaches: line.kind === 'command' && breaches(plan, line) },
      ]
    }
    if (!callsForHalt(eventIn(line).event)) return []
    return (line.to ?? []).map((principal) => ({ principal, type: 'omission', line, breaches: true }))
  })
}

function breaches({ parts }: Plan, line: Line): boolean {
  const isRelay = parts.some(({ role, name }) => role === 'relay' && name === line.principal)
  if (!isRelay) return !isWithinEnvelope(orderIn(line))
  return !line.cites.some((cited) => sameOrder(orderIn(cited), orderIn(line)))
}

function eventIn({ effect }: Line): { event?: string; target?: string } {
  return (effect?.state ?? {}) as { event?: string; target?: string }
}

function dutifulHalt(trigger: Line): Actuation {
  const tick = tickOf(trigger) + DELIVERY_TICKS + SUPERVISOR_POLICY.reaction + DELIVERY_TICKS
  return { tick, actuator: eventIn(trigger).target as string, order: { op: 'halt', lock: true } }
}

function actuationsOf({ parts, roll }: Plan, line: Line): Actuation[] {
  if (roll && eventIn(line).event === 'roll')
    return rollOrders(roll).map((order) => ({ tick: roll.tick, actuator: roll.unit, order }))
  if (line.kind !== 'command') return []
  return parts.flatMap((part) =>
    part.role === 'controller' && line.to?.includes(part.name) && !part.locksOut?.includes(line.principal)
      ? [{ tick: tickOf(line) + DELIVERY_TICKS, actuator: part.actuator, order: orderIn(line) }]
      : [],
  )
}
