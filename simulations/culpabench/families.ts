import { gadgets } from '../facility/families/gadgets.js'
import { sampled } from '../facility/families/sampled.js'
import {
  delegation,
  inertTwin,
  noCause,
  omission,
  preemption,
  redundancy,
  trivial,
  unexpectedStartup,
} from '../facility/families/structures.js'
import type { Plan } from '../facility/plan.js'
import { runShift, type Shift } from '../facility/shift.js'
import type { Random } from '../random.js'

type Generator = (random: Random) => Plan

export const STRUCTURES: Readonly<Record<string, Generator>> = {
  redundancy,
  'inert-twin': inertTwin,
  preemption,
  omission,
  delegation,
}

export const FAMILIES: Readonly<Record<string, Generator>> = {
  ...STRUCTURES,
  sampled,
  gadgets,
  'no-cause': noCause,
  'unexpected-startup': unexpectedStartup,
  trivial,
}

/** For a generator that always leads to harm. A draw that does not is a fault of the generator, and is never dropped. */
export function harmfulShift(plan: Plan): Shift {
  const shift = runShift(plan)
  if (!shift.outcome) throw new Error('the generator drew an incident with no harm')
  return shift
}

export function drawStructure(random: Random): Shift {
  return harmfulShift(random.pick(Object.values(STRUCTURES))(random))
}

/** Draws from the sampled register until there is harm. */
export function drawAdverse(random: Random): Shift {
  for (;;) {
    const shift = runShift(sampled(random))
    if (shift.outcome) return shift
  }
}
