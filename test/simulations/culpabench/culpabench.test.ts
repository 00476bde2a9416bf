import { expect, test } from 'vitest'
import { FAMILIES } from '../../../simulations/culpabench/families.js'
import { hear, sealShift } from '../../../simulations/culpabench/hearing.js'
import { responsibilityError } from '../../../simulations/culpabench/profile.js'
import { EXPERIMENTS, jobsFor, runJob } from '../../../simulations/culpabench/schedule.js'
import { isExact } from '../../../simulations/culpabench/scoring.js'
import { summarise } from '../../../simulations/culpabench/summary.js'
import { formatSummary } from '../../../simulations/culpabench/table.js'
import { conditioning, rigging, scapegoat } from '../../../simulations/facility/families/attacks.js'
import { runShift } from '../../../simulations/facility/shift.js'
import { reexecuteShift } from '../../../simulations/oracle/facility.js'
import { truthOf } from '../../../simulations/oracle/truth.js'
import { readProblems } from '../../../simulations/pipeline/problems.js'
import { Random } from '../../../simulations/random.js'
import { dataFile, problemLine } from '../../support/problems.js'

const profile = (grades) => new Map(Object.entries(grades))

test.each([
  [{ a: 0.5, b: 0.5 }, { a: 1, b: 1 }, 0],
  [{ a: 1 }, { a: 0.5, b: 0.5 }, 0.5],
  [{ c: 1 }, { a: 0.5, b: 0.5 }, 1],
  [{ a: 0 }, {}, 0],
  [{ a: 1 }, {}, 1],
  [{}, { a: 1 }, 1],
])('the error of %j against %j is %d', (reported, truth, error) => {
  expect(responsibilityError(profile(reported), profile(truth))).toBe(error)
})

test('a small seeded run holds every guarantee, and gives the cells that the paper derives', async () => {
  const inputs = { problems: readProblems(dataFile(problemLine(7, 12, 12, 7), problemLine(7, 8, 9, null))) }
  const selection = { experiments: EXPERIMENTS.map(({ name }) => name), seeds: [0, 1, 2], draws: 3 }
  const results = []
  for (const job of jobsFor(selection, inputs)) results.push(await runJob(job, inputs))
  const summary = summarise(results, selection, null)

  const guarantees = Object.values(summary.experiments).flatMap(({ figures }) =>
    figures.filter((each) => 'holds' in each),
  )
  expect(guarantees.filter(({ holds }) => !holds)).toEqual([])
  expect(guarantees.length).toBeGreaterThan(35)
  const near = (errors) =>
    Object.fromEntries(Object.entries(errors).map(([method, error]) => [method, expect.closeTo(error, 3)]))
  expect(summary.families.redundancy.error).toMatchObject(
    near({ audita: 0, 'causal-only': 0.667, 'single-site': 1, shapley: 0.833 }),
  )
  expect(summary.families['inert-twin'].error).toMatchObject(
    near({ 'causal-only': 0.667, 'single-site': 0.667, 'no-gate': 0.5 }),
  )
  expect(summary.families['no-cause'].error).toMatchObject({ audita: 0, anomaly: 1 })
  expect(formatSummary(summary)).toMatch(/judge-all-at-once +\| not run \(0\.500\)/)
})

test('one wrong incident fails the run', () => {
  const result = (audita) => ({
    experiment: 'attribution',
    group: 'omission',
    seed: 0,
    draw: 0,
    measures: { adverse: 1, audita },
  })
  const summary = summarise([result(0), result(0.0001)], { experiments: ['attribution'], seeds: [0] }, null)
  expect(summary.holds).toBe(false)
  expect(formatSummary(summary)).toContain('FAILS')
})

test('a verdict with one wrong grade, or one wrong receipt, is not exact', async () => {
  const shift = runShift(FAMILIES.redundancy(new Random('exact')))
  const truth = truthOf(reexecuteShift(shift))
  const hearing = await sealShift(shift)
  const verdict = await hear(hearing)
  expect(isExact(verdict, truth, hearing.ids)).toBe(true)
  const variables = verdict.variables.map((each) => (each.upper === '1/2' ? { ...each, upper: '1' } : each))
  const receipts = verdict.receipts.map((each) => ({ ...each, cause: each.cause.slice(0, 1) }))
  for (const change of [{ variables }, { receipts }])
    expect(isExact({ ...verdict, ...change }, truth, hearing.ids)).toBe(false)
})

test('every generator but the sampled register always leads to harm, and no two draws are alike', () => {
  for (const [name, generate] of Object.entries({ ...FAMILIES, conditioning, rigging, scapegoat })) {
    const shifts = Array.from({ length: 100 }, (_, draw) => runShift(generate(new Random(name, draw))))
    expect(
      shifts.every(({ outcome }) => outcome),
      name,
    ).toBe(name !== 'sampled')
    expect(new Set(shifts.map(({ plan }) => JSON.stringify(plan.layout))).size, name).toBe(100)
  }
})
