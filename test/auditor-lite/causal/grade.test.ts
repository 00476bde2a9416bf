import { expect, test } from 'vitest'
import { compareFractions, maxFraction, minFraction } from '../../../auditor-lite/causal/fraction.js'
import { gradeModel } from '../../../auditor-lite/causal/grade.js'
import { compile } from '../../../auditor-lite/causal/model/circuit.js'
import { contract } from '../../../auditor-lite/causal/model/contraction.js'
import { outcomeUnder, valuesUnder } from '../../../auditor-lite/causal/model/evaluate.js'
import { sufficientSet } from '../../../auditor-lite/causal/ness.js'
import { completed } from '../../../auditor-lite/causal/range/completions.js'
import { harmModel, numbered } from '../../../simulations/models/families.js'
import { randomModel } from '../../../simulations/models/random-model.js'
import { Random } from '../../../simulations/random.js'

const redundancy = harmModel(['a1', 'a2'], [['harm', { or: ['a1', 'a2'] }]])
const intervals = (grades) => Object.fromEntries([...grades].map(([name, { lower, upper }]) => [name, [lower, upper]]))

test('fractions compare by value, not as text', () => {
  expect(['1/2', '1', '1/10', '0', '1/9'].sort(compareFractions)).toEqual(['0', '1/10', '1/9', '1/2', '1'])
  expect([maxFraction('0', '1/3'), minFraction('1', '1/3')]).toEqual(['1/3', '1/3'])
})

test('deleting one of two redundant commands leaves the other author at [1/2, 1]', () => {
  expect(intervals(gradeModel(redundancy).variables)).toEqual({ a1: ['1/2', '1/2'], a2: ['1/2', '1/2'] })
  const { variables } = gradeModel({ ...redundancy, unknown: ['a2'] })
  expect(intervals(variables)).toEqual({ a1: ['1/2', '1'], a2: ['0', '1/2'] })
  expect(variables.get('a1').best()).toEqual({ cause: ['a1'], witness: [], absent: ['a2'] })
})

test("a principal's interval is the range of its best variable, not the best of its variables' ranges", () => {
  const grading = gradeModel({ ...redundancy, unknown: ['a1', 'a2'] }, { groups: new Map([['both', ['a1', 'a2']]]) })
  expect(intervals(grading.variables)).toEqual({ a1: ['0', '1'], a2: ['0', '1'] })
  expect(intervals(grading.groups)).toEqual({ both: ['1/2', '1'] })
})

test('an omission is a cause, as an absence variable or as a halt that is false', () => {
  const positive = harmModel(['move', 'noHalt'], [['harm', { and: ['move', 'noHalt'] }]])
  expect(intervals(gradeModel(positive).variables)).toEqual({ move: ['1', '1'], noHalt: ['1', '1'] })
  const negative = {
    ...harmModel([], [['harm', { and: ['move', { not: 'halt' }] }]]),
    context: { move: true, halt: false },
  }
  expect(intervals(gradeModel(negative).variables)).toEqual({ move: ['1', '1'], halt: ['1', '1'] })
})

test('an outcome that does not come about has no cause, and the grading says so', () => {
  const grading = gradeModel({ ...redundancy, outcome: { variable: 'harm', value: false } })
  expect(grading.outcomeHolds).toBe(false)
  expect(intervals(grading.variables)).toEqual({ a1: ['0', '0'], a2: ['0', '0'] })
})

test('a command split into parts is contracted, and moves no grade', () => {
  const split = (parts) => {
    const equation = { or: [{ and: [...parts, 'b'] }, { and: [...parts, 'c'] }, 'd'] }
    const groups = new Map([['a', parts], ...['b', 'c', 'd'].map((name) => [name, [name]])])
    return { model: harmModel([...parts, 'b', 'c', 'd'], [['harm', equation]]), groups }
  }
  const { model, groups } = split(numbered('part', 50))
  const grading = gradeModel(model, { groups })
  expect(contract(compile(model), [...groups]).representatives.size).toBe(49)
  expect(intervals(grading.groups)).toEqual({
    a: ['1/2', '1/2'],
    b: ['1/3', '1/3'],
    c: ['1/3', '1/3'],
    d: ['1/2', '1/2'],
  })
  expect(grading.variables.get('part7').best().cause).toEqual(['part7', 'd'])
  const whole = split(['whole'])
  expect(grading.steps).toBe(gradeModel(whole.model, { groups: whole.groups }).steps)
})

test('intervals in models too large for the oracle are the range of the grades under each completion', () => {
  for (let seed = 0; seed < 40; seed++) {
    const { model, groups } = largerModel(new Random('larger model', seed))
    const under = Array.from({ length: 64 }, (_, mask) => model.unknown.filter((_, i) => (mask >> i) & 1))
      .map((absent) => gradeModel(completed(model, absent), { groups }))
      .filter(({ outcomeHolds }) => outcomeHolds)
    const grading = gradeModel(model, { groups })
    for (const kind of ['variables', 'groups']) {
      for (const [name, { lower, upper }] of grading[kind]) {
        const grades = under.map((each) => each[kind].get(name).lower).sort(compareFractions)
        expect([lower, upper], `seed ${seed}, ${name}`).toEqual([grades[0] ?? '0', grades.at(-1) ?? '0'])
      }
    }
  }
})

function largerModel(random) {
  const inputs = numbered('u', 24)
  const unread = [...inputs]
  const sharing = random.pick([0, 10, 25])
  const equations = []
  while (unread.length > 1) {
    const of = unread.splice(0, random.integer(2, 7)).map((name) => (random.chance(10) ? { not: name } : name))
    if (random.chance(sharing * 3)) of.push(random.pick(inputs))
    const name = unread.length > 0 ? `v${equations.length}` : 'harm'
    equations.push([name, { atLeast: random.integer(1, of.length - 1), of }])
    unread.push(name)
  }
  const names = [...inputs, ...equations.slice(0, -1).map(([name]) => name)]
  const unknown = random.shuffle(inputs.slice(0, random.pick([6, 24]))).slice(0, 6)
  const groups = new Map([
    ['lost', unknown.slice(1)],
    ['any', random.shuffle(names).slice(0, 6)],
  ])
  return { model: { ...harmModel(inputs, equations), unknown, candidates: random.pick([names, inputs]) }, groups }
}

test('on a monotone model, every cause is a necessary element of a minimal sufficient set', () => {
  let sets = 0
  for (let seed = 0; seed < 150; seed++) {
    const { model } = randomModel(seed, { monotone: true })
    const { variables } = gradeModel(model)
    for (const [name, grade] of variables) {
      const found = grade.best()
      if (!found) continue
      const { absent } = found
      const actual = valuesUnder(model, { flipped: [], frozen: [], absent })
      const conditions = (model.candidates ?? [...variables.keys()]).filter(
        (c) => actual.get(c) === model.outcome.value,
      )
      const suffices = (kept) =>
        outcomeUnder(model, { flipped: conditions.filter((c) => !kept.includes(c)), frozen: [], absent })
      const set = sufficientSet(model, name, found)
      expect([set.includes(name), suffices(set)], `seed ${seed}`).toEqual([true, true])
      expect(set.some((gone) => suffices(set.filter((other) => other !== gone)))).toBe(false)
      sets++
    }
  }
  expect(sets).toBeGreaterThan(300)
})

test('a model in which a variable both helps and hinders has no NESS view', () => {
  const model = harmModel(['a', 'b'], [['harm', { or: ['a', { and: ['b', { not: 'a' }] }] }]])
  expect(sufficientSet(model, 'a', gradeModel(model).variables.get('a').best())).toBeNull()
})
