import { expect, test } from 'vitest'
import { compareFractions, sizeOf } from '../../../auditor-lite/causal/fraction.js'
import { gradeModel } from '../../../auditor-lite/causal/grade.js'
import { outcomeUnder } from '../../../auditor-lite/causal/model/evaluate.js'
import { readModel } from '../../../auditor-lite/causal/model/read-model.js'
import {
  chain,
  harmModel,
  hittingSets,
  numbered,
  orTree,
  preemption,
  threshold,
} from '../../../simulations/models/families.js'

const intervalOf = ({ lower, upper, exact }) => [lower, upper, exact]

test.each([
  ['an 8,191-variable tree', () => orTree(13)],
  ['a 1,000-wide redundancy', () => threshold(1, 1000)],
  ['a 101-voter majority', () => threshold(51, 101)],
  ['a 20,000-long chain', () => chain(20_000)],
  ['a 12,000-long chain with a shared input', () => chain(12_000, true)],
  ['100 throwers who preempt each other', () => preemption(100)],
])('every variable of %s is graded exactly, with a cause of that size', (_, family) => {
  const { model, gradeOf } = family()
  const grades = [...gradeModel(model).variables]
  const wrong = grades.filter(([name, { lower, upper, best }]) => {
    const found = best()
    const size = found ? found.cause.length + found.witness.length : Infinity
    return lower !== gradeOf(name) || upper !== lower || size !== sizeOf(upper) || found?.cause.includes(name) === false
  })
  expect(wrong.map(([name]) => name)).toEqual([])
  const { cause, witness } = grades[0][1].best()
  expect(outcomeUnder(model, { flipped: cause, frozen: witness })).toBe(false)
})

test('an equation may be nested deeper than the call stack', () => {
  const depth = 15_000
  const text = `${'{"and":[{"not":{"not":'.repeat(depth)}"a"${'}}]}'.repeat(depth)}`
  const model = readModel(harmModel(['a'], [['harm', JSON.parse(text)]]), 'deep.json')
  expect(gradeModel(model).variables.get('a').lower).toBe('1')
})

test('200 unknown commands under one planner are not enumerated', () => {
  const commands = numbered('command', 256)
  const sent = numbered('sent', 256)
  const equations = commands.map((name, i) => [name, { and: ['plan', sent[i]] }])
  const model = { ...harmModel(['plan', ...sent], [...equations, ['harm', { or: commands }]]), unknown: sent.slice(56) }
  const { variables } = gradeModel(model)
  expect(intervalOf(variables.get('plan'))).toEqual(['1', '1', true])
  expect(intervalOf(variables.get('command0'))).toEqual(['1/256', '1/56', true])
  expect(intervalOf(variables.get('command255'))).toEqual(['0', '1/57', true])
})

test('a principal who cast 55 of 101 lost votes is sure to be a cause, though none of its votes is', () => {
  const voters = numbered('v', 101)
  const groups = new Map([
    ['many', voters.slice(0, 55)],
    ['few', voters.slice(55, 57)],
  ])
  const grading = gradeModel({ ...threshold(51, 101).model, unknown: voters }, { groups })
  expect(intervalOf(grading.variables.get('v0'))).toEqual(['0', '1', true])
  expect(intervalOf(grading.groups.get('many'))).toEqual(['1/51', '1', true])
  expect(intervalOf(grading.groups.get('few'))).toEqual(['0', '1', true])
})

test('a model too hard for its budget gets bounds around the exact grades, and real causes', () => {
  const model = hittingSets(26, 50, 3)
  const exact = gradeModel(model)
  const bounded = gradeModel(model, { budget: 100_000 })
  expect([exact.exact, bounded.exact]).toEqual([true, false])
  for (const [name, { lower, upper, best }] of bounded.variables) {
    const truth = exact.variables.get(name).lower
    expect(compareFractions(lower, truth)).toBeLessThanOrEqual(0)
    expect(compareFractions(upper, truth)).toBeGreaterThanOrEqual(0)
    if (truth === '0') continue
    const { cause } = best()
    const stands = (flipped) => outcomeUnder(model, { flipped, frozen: [] })
    expect([cause.length, stands(cause)]).toEqual([sizeOf(lower), false])
    expect(cause.every((spared) => stands(cause.filter((other) => other !== spared)))).toBe(true)
  }
})

test('a long search reports its progress, and stops at the same step every time', () => {
  const run = () => {
    const reports = []
    const { steps } = gradeModel(hittingSets(200, 400, 3), { budget: 800_000, onProgress: (at) => reports.push(at) })
    return { steps, reports }
  }
  const first = run()
  expect(first.reports.length).toBeGreaterThan(1)
  expect(first.reports.every(({ steps, budget }) => steps <= first.steps && budget === 800_000)).toBe(true)
  expect(run()).toEqual(first)
})
