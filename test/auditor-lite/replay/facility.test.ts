// The same promises on the facility's physics, through the whole audit.
import { expect, test } from 'vitest'
import { audit } from '../../../auditor-lite/audit.js'
import { compareFractions } from '../../../auditor-lite/causal/fraction.js'
import { openRecord } from '../../../auditor-lite/record/open-record.js'
import { redundancy } from '../../../simulations/facility/families/structures.js'
import { facilityCase, recordShift } from '../../../simulations/facility/recording.js'
import { runShift } from '../../../simulations/facility/shift.js'
import { facilityStack } from '../../../simulations/facility/stack.js'
import { MemoryCast } from '../../../simulations/memory-cast.js'
import { Random } from '../../../simulations/random.js'
import { SCENARIOS } from '../../../simulations/scenarios.js'
import { spell } from '../../support/staged-incident.js'

async function auditOf({ log }: MemoryCast, incident: Parameters<typeof audit>[1]) {
  return audit(await openRecord(log.network, [log]), incident, facilityStack())
}

test.each([2, 14, 70])('redundancy among %i planners is exact within 4k + 10 replays', async (width) => {
  const cast = new MemoryCast()
  const shift = runShift(redundancy(new Random('width'), { width, form: 'dispatched' }))
  await recordShift(cast, shift)
  const { principals, certification } = await auditOf(cast, facilityCase(shift.plan))
  expect(principals.filter((each) => spell(each) === `1/${width}`)).toHaveLength(width)
  const { grading, certificates, repairs } = certification.replays
  expect(grading + certificates + repairs).toBeLessThanOrEqual(4 * width + 10)
})

test('deleting one of two redundant commands leaves the other author at [1/2, 1]', async () => {
  const cast = new MemoryCast()
  const { incident, keyCommands } = await SCENARIOS.redundancy.play(cast, {})
  cast.log.bodies.delete(cast.log.indexOf(keyCommands[0] as string) as number)
  const { variables } = await auditOf(cast, incident)
  expect(variables.filter(({ id }) => id === keyCommands[1]).map(spell)).toEqual(['1/2..1'])
})

test.each(['inert-twin', 'preemption', 'omission', 'scapegoat'] as const)(
  'law 2: in %s, deleting any one message only widens, makes no breach, and acquits nobody in silence',
  async (name) => {
    const cast = new MemoryCast()
    const { bodies } = cast.log
    const intact = await auditOf(cast, (await SCENARIOS[name].play(cast, { seed: 1 })).incident)
    for (const [index, body] of [...bodies]) {
      if (index === cast.log.indexOf(intact.case.outcome.report)) continue
      bodies.delete(index)
      const { principals, missing } = await auditOf(cast, intact.case)
      bodies.set(index, body)
      for (const before of intact.principals) {
        const after = principals.find((each) => each.name === before.name)
        const what = `${before.name} without entry ${index}: ${spell(before)} became ${spell(after)}`
        expect(compareFractions(after.lower, before.lower), what).toBeLessThanOrEqual(0)
        expect(compareFractions(after.upper, before.upper), what).toBeGreaterThanOrEqual(0)
        expect(
          before.breaches.map(({ id }) => id),
          what,
        ).toEqual(expect.arrayContaining(after.breaches.map(({ id }) => id)))
        if (after.finding === before.finding && after.lower === before.lower) continue
        expect([before.finding, 'undetermined'], what).toContain(after.finding)
        expect(missing, what).toMatchObject([{ index, author: expect.any(String) }])
      }
    }
  },
)
