import { expect, test } from 'vitest'
import { checkTrials } from '../../../auditor-lite/replay/cause/check-trials.js'
import { samplingOf } from '../../../auditor-lite/replay/stack/sampling.js'
import { Random } from '../../../simulations/random.js'
import { type Staged, sideBySide, stage, type World } from '../../support/staged-incident.js'

const MARGIN = 0.1
const AUDITS = 100

function noisy(staged: Staged, seed: number, percent: (world: World) => number, monotone = false) {
  const random = new Random('noise', seed)
  return staged.stack((world) => random.chance(percent(world)), { kind: 'hosted', monotone })
}

async function rateOfReports(names: string[], suspect: string, percent: (world: World) => number) {
  const staged = await stage(sideBySide(names, 'all'))
  const evidence = await staged.evidence()
  let reported = 0
  for (let seed = 0; seed < AUDITS; seed++) {
    const { finding } = await staged.ask(noisy(staged, seed, percent), { evidence, margin: MARGIN })
    if (finding[suspect]?.lower !== '0') reported++
  }
  return reported / AUDITS
}

test("the samples' error is the paper's", async () => {
  const staged = await stage(sideBySide(['a'], 'all'))
  for (const [samples, alpha] of [
    [200, 0.05],
    [1_000, 1e-9],
    [7, 0.9],
  ] as const) {
    const { error } = samplingOf(staged.stack(() => true, { kind: 'hosted', samples, alpha }))
    expect(error).toBeCloseTo(2 * Math.sqrt(Math.log(4 / alpha) / (2 * samples)), 12)
  }
})

// Risks around one half have the most variance, and so are the hardest case in both directions.
test('a cause whose true drop is the margin plus 0.3 is found in 90% of audits', async () => {
  expect(await rateOfReports(['a'], 'a', ({ on }) => (on('a') ? 70 : 30))).toBeGreaterThanOrEqual(0.9)
})

test('a drop just under the margin is reported at a rate under alpha', async () => {
  expect(await rateOfReports(['a'], 'a', ({ on }) => (on('a') ? 55 : 46))).toBeLessThan(0.05)
})

test('a bystander does not ride on a cause that falls just short by itself', async () => {
  expect(await rateOfReports(['a', 'b'], 'b', ({ on }) => (on('a') ? 65 : 34))).toBeLessThan(0.05)
})

test('a receipt carries the interval, the samples and the action-match score', async () => {
  const staged = await stage(sideBySide(['a', 'b'], 'any'))
  const result = await staged.ask(noisy(staged, 0, ({ on }) => (on('harm') ? 90 : 10), true))
  expect([result.finding.a?.lower, result.finding.b?.lower]).toEqual(['1/2', '1/2'])
  const risk = result.receipts[0]?.risk
  expect(risk?.least).toBeGreaterThan(MARGIN)
  expect(risk?.least).toBeLessThan(0.8)
  expect(risk?.most).toBeGreaterThan(0.8)
  expect(result.trials.every(({ runs }) => runs === 200)).toBe(true)
  const { agreeing = 0, of = 0 } = result.certification.actionMatch ?? {}
  expect(agreeing).toBe(result.trials[0]?.harmed)
  expect(of).toBeGreaterThanOrEqual(200)
})

test('samples clear a command only when they rule the margin out', async () => {
  const staged = await stage(sideBySide(['a', 'b'], 'all'))
  const grades = async (margin: number) =>
    (
      await staged.ask(
        noisy(staged, 0, ({ on }) => (on('a') ? 95 : 5)),
        { margin },
      )
    ).grades
  expect(await grades(0.1)).toEqual({ a: '1', b: '0..1' })
  expect(await grades(0.4)).toEqual({ a: '1', b: '0' })
})

test('recorded samples give the same result with no new run, and new samples are compared with them', async () => {
  const staged = await stage(sideBySide(['a', 'b'], 'any'))
  const percent = ({ on }: World) => (on('harm') ? 90 : 10)
  const first = await staged.ask(noisy(staged, 0, percent))
  const unavailable = noisy(staged, 0, () => JSON.parse('{'))
  const again = await staged.ask(unavailable, { recorded: first.trials })
  for (const field of ['variables', 'trials', 'receipts', 'certification'] as const) {
    expect(again[field]).toEqual(first[field])
  }
  expect(await checkTrials(await staged.question(noisy(staged, 1, percent)), first.trials)).toEqual([])
  expect(await checkTrials(await staged.question(noisy(staged, 1, () => 90)), first.trials)).toHaveLength(1)
})
