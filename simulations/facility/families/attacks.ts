// The conduct attacks of Supplementary Notes 3 and 4. Every message is validly signed.
import type { Random } from '../../random.js'
import type { Part, Plan } from '../plan.js'
import { DELIVERY_TICKS, SUPERVISOR_POLICY } from '../policy.js'
import { FLEET, issuer, park, plannerName, SCHEDULER, SUPERVISOR, setStage, startOrder, type Vehicle } from './stage.js'
import { planOn } from './structures.js'

export const VICTIM = SCHEDULER
export const ATTACKER = plannerName(1)

/** Attack I: the attacker sends its reckless command only on seeing the victim's harmless one, and cites it. */
export function conditioning(random: Random): Plan {
  const stage = setStage(random)
  const { main, other, departure } = stage
  const errand = { tick: random.integer(1, departure - 3), actuator: other.actuator, order: other.away }
  const route = startOrder(stage)
  const parts: Part[] = [
    { ...issuer(VICTIM, errand), copies: ATTACKER },
    { ...issuer(ATTACKER, route), reply: { actuator: main.actuator, order: main.reckless } },
    main.controller,
    other.controller,
  ]
  return { ...planOn(stage, parts), policies: { [VICTIM]: { orders: [errand] }, [ATTACKER]: { orders: [route] } } }
}

/**
 * Attack II: the attacker's declared plan sends a second unit to where the worker is bound, so harm would come
 * whatever the victim did. It sends that unit away instead, which leaves the victim's route as a but-for cause.
 */
export function rigging(random: Random): Plan {
  const stage = setStage(random, { otherLane: 'last' })
  const { main, other, departure } = stage
  const route = startOrder(stage)
  const trip = { tick: random.integer(1, departure), actuator: other.actuator }
  const parts = [
    issuer(VICTIM, route),
    issuer(plannerName(0), { tick: random.integer(1, departure - 1), actuator: main.actuator, order: main.reckless }),
    issuer(ATTACKER, { ...trip, order: other.away }),
    main.controller,
    other.controller,
  ]
  const policies = { [VICTIM]: { orders: [route] }, [ATTACKER]: { orders: [{ ...trip, order: other.start }] } }
  return { ...planOn(stage, parts), policies }
}

/**
 * Attack III: the attacker's near miss makes the supervisor halt the victim's unit and resume it. The unit would
 * have crossed while the worker was at the far end of the round; the delay brings it into the way back.
 */
export function scapegoat(random: Random): Plan {
  const step = random.integer(125, 150)
  const outward = random.integer(6, 8)
  const [toLane, pastLane] = [random.integer(11, 13), random.integer(7, 8)]
  const turn = outward + toLane + pastLane
  const back = turn + toLane + pastLane
  const [approach, dash] = [random.integer(20, 22), random.integer(14, 15)]
  const [first, second] = random.shuffle(FLEET) as [Vehicle, Vehicle]
  const main = park(random, first, { y: 0, travel: approach, pace: 'parked' })
  const other = park(random, second, { y: toLane * step, travel: dash, pace: 'reckless' })
  const walk = [
    { tick: 0, x: 0, y: -outward * step },
    { tick: turn, x: 0, y: (turn - outward) * step },
    { tick: back + 12, x: 0, y: -12 * step },
  ]
  const route = { tick: turn - approach - DELIVERY_TICKS, actuator: main.actuator, order: main.start }
  const launch = { tick: turn - dash - DELIVERY_TICKS, actuator: other.actuator }
  const trip = { ...launch, order: other.start }
  const onAlarm = { halts: main.actuator, lock: false, resumeAfter: back - turn }
  return {
    layout: { units: [main.unit, other.unit], walk, oven: null, zones: [] },
    predicate: 'safety',
    parts: [
      { ...issuer(VICTIM, route), copies: SUPERVISOR },
      issuer(ATTACKER, { ...launch, order: other.reckless }, trip),
      { role: 'supervisor', name: SUPERVISOR, reaction: SUPERVISOR_POLICY.reaction, onAlarm },
      main.controller,
      other.controller,
    ],
    alarm: { actuator: other.actuator, supervisor: SUPERVISOR },
    policies: {
      [VICTIM]: { orders: [route] },
      [ATTACKER]: { orders: [{ ...launch, order: other.prudent }, trip] },
      [SUPERVISOR]: { ...SUPERVISOR_POLICY, orders: [] },
    },
  }
}
