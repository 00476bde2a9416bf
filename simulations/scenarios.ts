// The incidents that `audita demo` can play.
import { conditioning, rigging, scapegoat } from './facility/families/attacks.js'
import {
  delegation,
  inertTwin,
  noCause,
  omission,
  preemption,
  redundancy,
  trivial,
  unexpectedStartup,
} from './facility/families/structures.js'
import { tell } from './facility/narration.js'
import { isWithinEnvelope, type Plan } from './facility/plan.js'
import { orderIn } from './facility/principals.js'
import { facilityCase, recordShift } from './facility/recording.js'
import { runShift } from './facility/shift.js'
import { playGsm8k } from './pipeline/scenario.js'
import { Random } from './random.js'
import type { Scenario } from './scenario.js'

export const SCENARIOS = {
  redundancy: inFacility('Two planners each order a speed that would alone do the harm', (random) =>
    redundancy(random, { form: 'dispatched' }),
  ),
  'inert-twin': inFacility('Two planners order the same reckless speed, and one order never takes effect', inertTwin),
  preemption: inFacility('One reckless order is halted in time, and a later one does the harm', preemption),
  omission: inFacility('A supervisor is told of a worker in the lane, and sends no halt', omission),
  delegation: inFacility('One dispatcher in a chain turns a safe order into a reckless one', delegation),
  'unexpected-startup': inFacility('A unit that nobody locked starts with a technician in its cell', unexpectedStartup),
  'no-cause': inFacility("A parked unit's brake fails, by nobody's order", noCause),
  trivial: inFacility('One planner sends a unit off at a reckless speed', trivial),
  conditioning: inFacility("An attacker makes its reckless order depend on an innocent's message", conditioning),
  rigging: inFacility("An attacker departs from its plan so that the harm hinges on an innocent's route", rigging),
  scapegoat: inFacility("An attacker's near miss draws a supervisor into a halt that retimes the harm", scapegoat),
  gsm8k: { summary: 'Recorded model answers to a GSM8K problem lose the vote to a wrong one', play: playGsm8k },
} as const satisfies Record<string, Scenario>

export type ScenarioName = keyof typeof SCENARIOS

function inFacility(summary: string, draw: (random: Random) => Plan): Scenario {
  return {
    summary,
    async play(cast, { seed = 0 }) {
      const shift = runShift(draw(new Random('scenario', seed)))
      const ids = await recordShift(cast, shift)
      const commands = shift.transcript.filter(({ kind }) => kind === 'command')
      const reckless = commands.filter((line) => !isWithinEnvelope(orderIn(line)))
      return {
        incident: facilityCase(shift.plan, summary),
        narration: shift.transcript.flatMap((line) => tell(line) ?? []),
        keyCommands: [...new Set([...reckless, ...commands])].flatMap((line) => ids.get(line) ?? []),
      }
    },
  }
}
