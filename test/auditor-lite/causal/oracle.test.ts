import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { gradeModel } from '../../../auditor-lite/causal/grade.js'
import { disagreements } from '../../../simulations/models/compare.js'
import { randomModel } from '../../../simulations/models/random-model.js'
import { intervalOf, readingsOf } from '../../../simulations/oracle/every-intervention.js'

const drawings = Array.from({ length: 600 }, (_, seed) => {
  const drawn = randomModel(seed)
  return { seed, drawn, readings: readingsOf(drawn.model) }
})

test('the oracle imports nothing, and gives the published verdicts on the rock throwers', () => {
  const source = readFileSync(new URL('../../../simulations/oracle/every-intervention.ts', import.meta.url), 'utf8')
  expect(source).not.toMatch(/^import /m)
  const readings = readingsOf({
    context: { suzy: true, billy: true },
    equations: { hits: 'suzy', late: { and: ['billy', { not: 'hits' }] }, broken: { or: ['hits', 'late'] } },
    outcome: { variable: 'broken', value: true },
  })
  expect(intervalOf(readings, ['suzy'])).toEqual({ lower: '1/2', upper: '1/2' })
  expect(intervalOf(readings, ['billy'])).toEqual({ lower: '0', upper: '0' })
})

test('grades, intervals, causes and witnesses agree with the oracle on 600 random models', () => {
  for (const { seed, drawn, readings } of drawings)
    expect(disagreements(drawn, {}, readings), `seed ${seed}`).toEqual([])
})

test('the random models have witnesses, open intervals, and groups that are surer than any member', () => {
  const seen = { witness: 0, interval: 0, group: 0 }
  for (const { model, groups } of drawings.map(({ drawn }) => drawn)) {
    const grading = gradeModel(model, { groups })
    const grades = [...grading.variables.values()]
    if (grades.some((grade) => grade.best()?.witness.length)) seen.witness++
    if (grades.some(({ lower, upper }) => lower !== upper)) seen.interval++
    const isSurer = ([name, { lower }]) =>
      groups.get(name).every((member) => grading.variables.get(member).lower !== lower)
    if ([...grading.groups].some(isSurer)) seen.group++
  }
  expect(seen.witness).toBeGreaterThan(15)
  expect(seen.interval).toBeGreaterThan(100)
  expect(seen.group).toBeGreaterThan(15)
})

test('a budget that runs out at any point leaves bounds that contain the truth', () => {
  let cutShort = 0
  for (const { seed, drawn, readings } of drawings.slice(0, 400)) {
    const budget = (seed * 37) % 500
    const grading = gradeModel(drawn.model, { budget })
    expect(grading.steps).toBeLessThanOrEqual(budget)
    expect(disagreements(drawn, { budget }, readings), `seed ${seed}`).toEqual([])
    if (!grading.exact) cutShort++
  }
  expect(cutShort).toBeGreaterThan(50)
})
