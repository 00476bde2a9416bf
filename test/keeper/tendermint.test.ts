// Expected actions are read off Algorithm 1 of Buchman, Kwon and Milosevic; the numbers are its lines.
import { expect, test } from 'vitest'
import { Tally } from '../../keeper/agreement/tally.js'
import { Tendermint } from '../../keeper/agreement/tendermint.js'

const ballot = (keeper, step, round, value, validRound = -1) => ({ keeper, step, round, value, validRound })

/** Keeper d of a, b, c, d, where a proposes in round 0, b in round 1, and so on. */
function keeperD({ remembered = [], held = ['v', 'w'], late = [] } = {}) {
  const tally = new Tally(4, ['a', 'b', 'c', 'd'])
  for (const each of remembered) tally.add(each)
  const machine = new Tendermint({
    self: 'd',
    tally,
    isValid: (value) => held.includes(value),
    isTimely: (value) => !late.includes(value),
  })
  const run = (first = []) => {
    const done = []
    for (let actions = first; actions; actions = machine.next()) {
      for (const { type, step, round, value, valid } of actions) {
        if (type === 'vote') tally.add(ballot('d', step, round, value))
        if (type === 'vote') done.push(`${step} ${value} in ${round}`)
        if (type === 'schedule') done.push(`wait for ${step} in ${round}`)
        if (type === 'propose') done.push(`propose ${valid ? `${valid.value} of ${valid.round}` : 'anew'} in ${round}`)
        if (type === 'decide') done.push(`decide ${value}`)
      }
    }
    return done
  }
  return {
    tally,
    started: run(machine.start()),
    hear(keepers, ...rest) {
      for (const keeper of keepers) tally.offer(ballot(keeper, ...rest), machine.round)
      return run()
    },
    timeout: (step, round) => run(machine.timeout(step, round)),
  }
}

function lockedOnV() {
  const d = keeperD()
  d.hear('a', 'proposal', 0, 'v')
  expect(d.hear('ab', 'prevote', 0, 'v')).toEqual(['precommit v in 0'])
  return d
}

test('a proposal, a quorum of prevotes and a quorum of precommits decide (22, 36, 49)', () => {
  const d = keeperD()
  expect(d.started).toEqual(['wait for proposal in 0'])
  expect(d.hear('a', 'proposal', 0, 'v')).toEqual(['prevote v in 0'])
  expect(d.hear('a', 'prevote', 0, 'v')).toEqual([])
  expect(d.hear('b', 'prevote', 0, 'v')).toEqual(['precommit v in 0'])
  expect(d.hear('a', 'precommit', 0, 'v')).toEqual([])
  expect(d.hear('b', 'precommit', 0, 'v')).toEqual(['decide v'])
})

test('a silent proposer costs one round (57, 44, 47, 65)', () => {
  const d = keeperD()
  expect(d.timeout('proposal', 0)).toEqual(['prevote null in 0'])
  expect(d.hear('bc', 'prevote', 0, null)).toEqual(['precommit null in 0'])
  expect(d.hear('bc', 'precommit', 0, null)).toEqual(['wait for precommit in 0'])
  expect(d.timeout('precommit', 0)).toEqual(['wait for proposal in 1'])
  expect(d.timeout('proposal', 0)).toEqual([])
})

test('split prevotes end in a precommit for nothing (34, 61)', () => {
  const d = keeperD()
  d.hear('a', 'proposal', 0, 'v')
  expect(d.hear('bc', 'prevote', 0, 'w')).toEqual(['wait for prevote in 0'])
  expect(d.timeout('prevote', 0)).toEqual(['precommit null in 0'])
})

test('a locked keeper refuses a new value (23)', () => {
  const d = lockedOnV()
  d.timeout('precommit', 0)
  expect(d.hear('b', 'proposal', 1, 'w')).toEqual(['prevote null in 1'])
})

test('a later quorum of prevotes unlocks, but only once it is seen (28, 29)', () => {
  const d = lockedOnV()
  d.timeout('precommit', 0)
  d.timeout('precommit', 1)
  expect(d.hear('c', 'proposal', 2, 'w', 1)).toEqual([])
  expect(d.hear('abc', 'prevote', 1, 'w')).toEqual(['prevote w in 2'])
})

test('an earlier quorum of prevotes does not unlock (29)', () => {
  const d = keeperD({ remembered: [ballot('d', 'precommit', 1, 'v')] })
  d.hear('abc', 'prevote', 0, 'w')
  d.timeout('precommit', 1)
  expect(d.hear('c', 'proposal', 2, 'w', 0)).toEqual(['prevote null in 2'])
})

test('a quorum seen after the precommit makes the value valid, and it is proposed again (42, 15, 55)', () => {
  const d = keeperD()
  d.timeout('proposal', 0)
  d.timeout('prevote', 0)
  d.hear('a', 'proposal', 0, 'v')
  expect(d.hear('abc', 'prevote', 0, 'v')).toEqual([])
  expect(d.hear('a', 'prevote', 3, null)).toEqual([])
  expect(d.hear('b', 'precommit', 3, null)).toEqual(['propose v of 0 in 3', 'wait for proposal in 3'])
})

test('precommits of a past round still decide, a two-faced one among them (49)', () => {
  const d = keeperD()
  d.hear('a', 'precommit', 0, null)
  d.timeout('precommit', 0)
  d.hear('a', 'proposal', 0, 'v')
  expect(d.hear('bc', 'precommit', 0, 'v')).toEqual([])
  expect(d.hear('a', 'precommit', 0, 'v')).toEqual(['decide v'])
})

test('nothing is voted for or decided that the keeper does not hold', () => {
  const d = keeperD({ held: [] })
  expect(d.hear('a', 'proposal', 0, 'v')).toEqual([])
  expect(d.hear('abc', 'precommit', 0, 'v')).toEqual(['wait for precommit in 0'])
})

test('a new value with a wrong time gets no prevote, and yet a quorum for it is followed', () => {
  const d = keeperD({ late: ['v'] })
  expect(d.hear('a', 'proposal', 0, 'v')).toEqual(['prevote null in 0'])
  expect(d.hear('abc', 'prevote', 0, 'v')).toEqual(['precommit v in 0'])
})

test('after a restart a keeper neither votes nor proposes again, and is still locked', () => {
  const remembered = [ballot('d', 'precommit', 0, 'v'), ballot('d', 'proposal', 3, 'v', 0)]
  expect(keeperD({ remembered }).started).toEqual(['wait for proposal in 3'])
  const d = keeperD({ remembered: [...remembered, ballot('d', 'prevote', 3, null)] })
  expect([d.started, d.timeout('proposal', 3)]).toEqual([[], []])
  d.timeout('precommit', 3)
  expect(d.hear('a', 'proposal', 4, 'w')).toEqual(['prevote null in 4'])
})

test('one keeper that signs without end fills no memory and moves nobody', () => {
  const d = keeperD()
  for (let i = 1; i < 1_000; i++) {
    expect([d.hear('a', 'prevote', i, null), d.hear('a', 'prevote', 0, `value ${i}`)]).toEqual([[], []])
  }
  expect(d.tally.all().length).toBe(4)
})
