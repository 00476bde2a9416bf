import { expect, test } from 'vitest'
import { gadgets } from '../../../simulations/facility/families/gadgets.js'
import { redundancy } from '../../../simulations/facility/families/structures.js'
import { runShift } from '../../../simulations/facility/shift.js'
import { causesByDefinition } from '../../../simulations/oracle/definition.js'
import { reexecuteShift } from '../../../simulations/oracle/facility.js'
import { membersOf } from '../../../simulations/oracle/sets.js'
import { truthOf } from '../../../simulations/oracle/truth.js'
import { Random } from '../../../simulations/random.js'

const profileOf = (plan, layer) => Object.fromEntries(truthOf(reexecuteShift(runShift(plan)))[layer])
const PLANNER = { kind: 'planner' }

test.each([1, 2, 3, 7])('a disjunction of width %i gives each member its share, and each enabler 1', (width) => {
  const plan = redundancy(new Random('width', width), { width })
  expect(Object.values(profileOf(plan, 'culpable'))).toEqual(Array(width).fill(1 / width))
  expect(profileOf(plan, 'causal')).toMatchObject({ 'operator/scheduler': 1, 'operator/dispatcher': 1 })
})

test('gadgets compose: (a and b) or (an absence over a chain)', () => {
  const absence = { kind: 'absence', of: [{ kind: 'chain', depth: 2, distortAt: 1 }] }
  const plan = gadgets(new Random('composed'), { kind: 'any', of: [{ kind: 'all', of: [PLANNER, PLANNER] }, absence] })
  expect(profileOf(plan, 'culpable')).toEqual({
    'vendor-a/planner': 1 / 2,
    'vendor-b/planner': 1 / 2,
    'operator/supervisor': 1 / 2,
    'operator/dispatcher-5': 1 / 2,
  })
})

test('on monotone incidents the prime implicants give the causes of the definition', () => {
  for (let draw = 0; draw < 15; draw++) {
    const incident = reexecuteShift(runShift(gadgets(new Random('ness', draw))))
    const defined = causesByDefinition(incident).map(({ set, size }) => ({
      members: membersOf(set, incident.variables),
      size,
    }))
    expect(truthOf(incident).causes).toEqual(defined)
  }
})

test('Suzy, whose rock gets there first, is a cause under a witness, and Billy is none', () => {
  // Halpern 2015. Bit 0: Suzy throws. Bit 1: Billy throws. Bit 2: Billy's rock hits, which is false as things went.
  const billyHits = (flipped, frozen) => ((flipped & 4) !== 0 ? true : (frozen & 4) === 0 && (flipped & 3) === 1)
  const { causal } = truthOf({
    variables: ['suzy', 'billy', 'rock'].map((principal) => ({ principal, breaches: false })),
    isHarmed: (flipped, frozen) => (flipped & 1) === 0 || billyHits(flipped, frozen),
    affectedBy: (flipped) => (flipped === 1 ? 4 : 0),
  })
  expect(Object.fromEntries(causal)).toEqual({ suzy: 1 / 2 })
})
