import { describe, expect, test } from 'vitest'
import { checkTrials, trialsSchema } from '../../../auditor-lite/replay/cause/check-trials.js'
import type { ReplayStack, Run } from '../../../auditor-lite/replay/stack/stack.js'
import { command, HARM, harm, sideBySide, spell, stage, took, type World } from '../../support/staged-incident.js'

const range = (count: number, prefix = 'p') => Array.from({ length: count }, (_, i) => `${prefix}${i}`)
const asDeclared = ({ on }: World) => on('harm')
const each = (names: string[], grade: string) => Object.fromEntries(names.map((name) => [name, grade]))
const REDUNDANCY = [
  command('a'),
  command('b'),
  command('d', { cites: ['a', 'b'], needs: 'any' }),
  took('d'),
  harm(['d!']),
]

function answering(stack: ReplayStack, alter: (run: Run) => Run): ReplayStack {
  return {
    ...stack,
    async open(scene) {
      const session = await stack.open(scene)
      return { ...session, run: async (intervention) => alter(await session.run(intervention)) }
    },
  }
}

describe("the paper's redundancy", () => {
  test.each([true, false])('gives each planner 1/2 and the dispatcher 1 (monotone: %s)', async (monotone) => {
    const staged = await stage(REDUNDANCY)
    const { grades, declared, receipts, certification } = await staged.ask(staged.stack(asDeclared, { monotone }))
    expect(grades).toEqual({ a: '1/2', b: '1/2', d: '1' })
    expect(declared).toEqual(grades)
    expect(receipts.map(({ cause }) => cause.map(staged.nameOf))).toEqual([['a', 'b'], ['d']])
    expect(certification).toMatchObject({ basis: monotone ? 'monotone' : 'exhaustive', exact: true, mismatch: null })
  })

  test.each([false, true])('leaves one author at [1/2, 1] when the other is deleted (blind: %s)', async (isBlind) => {
    const staged = await stage(REDUNDANCY)
    const { grades, declared } = await staged.ask(staged.stack(asDeclared, { isBlind }), { deleted: ['b'] })
    expect(grades).toMatchObject({ a: '1/2..1', b: isBlind ? '0..1' : '0..1/2' })
    expect(declared).toEqual({ a: '1/2..1', b: '0..1/2', d: '1' })
  })

  test('is not certified without a stack, and shows the declared grades beside', async () => {
    const { grades, declared, certification } = await (await stage(REDUNDANCY)).ask(null)
    expect(grades).toEqual({ a: '0..1', b: '0..1', d: '0..1' })
    expect(declared).toEqual({ a: '1/2', b: '1/2', d: '1' })
    expect(certification.basis).toBe('none')
  })

  test.each([2, 8, 14, 40])('takes at most 4k + 10 replays at k = %i, however the needs are declared', async (k) => {
    for (const needs of ['any', 'all'] as const) {
      const staged = await stage(sideBySide(range(k), needs))
      const { grades, certification } = await staged.ask(staged.stack(({ on }) => range(k).some(on)))
      expect(grades).toEqual(each(range(k), `1/${k}`))
      expect(certification.replays.grading).toBeLessThanOrEqual(4 * k + 10)
      expect(certification.structureRefuted).toBe(needs === 'all')
    }
  })
})

describe('what authors declare', () => {
  test('does not make a bystander a cause', async () => {
    const staged = await stage(sideBySide(['a', 'bystander'], 'all'))
    const { grades, declared, gates } = await staged.ask(staged.stack(({ on }) => on('a')))
    expect([grades.bystander, declared.bystander, gates.bystander]).toEqual(['0', '1', 'made-no-difference'])
  })

  test('does not dilute a cause that was needed', async () => {
    const staged = await stage(sideBySide(['a', 'b', 'c'], 'any'))
    const { grades } = await staged.ask(staged.stack(({ on }) => on('a') && (on('b') || on('c'))))
    expect(grades).toEqual({ a: '1', b: '1/2', c: '1/2' })
  })
})

test('a cause that needs a witness is found, and graded with it', async () => {
  const lines = [command('a'), took('a'), command('guard', { cites: ['a'] }), took('guard'), harm(['a!'])]
  const staged = await stage(lines)
  const { grades, receipts } = await staged.ask(staged.stack(({ on }) => on('a') || !on('guard'), { monotone: false }))
  expect(grades).toEqual({ a: '1/2', guard: '0' })
  expect(receipts).toMatchObject([{ cause: [staged.idOf('a')], witness: [staged.idOf('guard')] }])
})

test('a command that the stack cannot intervene on keeps an upper bound of 1, and shields nobody', async () => {
  const staged = await stage(sideBySide(['a', 'b'], 'any'))
  const { grades, finding } = await staged.ask(staged.stack(asDeclared, { fixed: ['b'] }))
  expect(grades).toEqual({ a: '0..1/2', b: '0..1' })
  expect(finding.b?.doubt).toBe('no stack can intervene on it')
})

test('a report that a cause acted on is not cleared by a stack that takes it as given', async () => {
  const reading = { name: 'sensor', kind: 'report' as const, payload: 'lane clear' }
  const staged = await stage([reading, command('a', { cites: ['sensor'] }), took('a'), harm(['a!'])])
  expect((await staged.ask(staged.stack(asDeclared))).grades).toEqual({ sensor: '0..1', a: '1' })
})

test('an omission is a cause once it is proved, and before that only widens', async () => {
  const staged = await stage(sideBySide(['a'], 'all'))
  const omission = { id: 'unsent', principal: 'operator/s', duty: 'halt', trigger: staged.idOf('a'), deadline: 0 }
  const ask = async (proved: boolean, isHarmed: (world: World) => boolean) =>
    (await staged.ask(staged.stack(isHarmed), { omissions: [{ ...omission, proved }] })).grades
  const both = ({ on }: World) => on('a') && on('unsent')
  const either = ({ on }: World) => on('a') || on('unsent')
  expect(await ask(true, both)).toEqual({ a: '1', unsent: '1' })
  expect(await ask(false, both)).toEqual({ a: '1', unsent: '0..1' })
  expect(await ask(true, either)).toEqual({ a: '1/2', unsent: '1/2' })
  expect(await ask(false, either)).toEqual({ a: '0..1/2', unsent: '0..1/2' })
})

test.each([0, 12])('an inert repeat does not borrow the grade of the command (%i bystanders)', async (count) => {
  const again = { ...command('a'), name: 'again', by: 'a' }
  const lines = [again, took('again'), ...sideBySide(['a', ...range(count)], 'all')]
  const staged = await stage(lines)
  const { group, shares } = await staged.ask(staged.stack(({ on }) => on('a'), { monotone: false, budget: 200 }))
  expect(group([staged.idOf('again')]).lower).toBe('0')
  expect(shares.a).toBe('1')
})

test("a group's lower bound holds where no single member's does", async () => {
  const lines = [command('x', { by: 'a' }), command('y', { by: 'a' }), took('x'), took('y'), harm(['x!', 'y!'], 'any')]
  const staged = await stage(lines)
  const { grades, group } = await staged.ask(staged.stack(asDeclared), { deleted: ['x', 'y'] })
  expect(grades).toEqual({ x: '0..1', y: '0..1' })
  expect(spell(group([staged.idOf('x'), staged.idOf('y')]))).toBe('1/2..1')
})

test('a budget that runs out gives bounds, and the lower ones are still certified', async () => {
  const staged = await stage(sideBySide(range(21), 11))
  const { variables, certification } = await staged.ask(staged.stack(asDeclared, { budget: 600 }))
  expect(certification.exact).toBe(false)
  expect(certification.replays.grading).toBeLessThanOrEqual(601)
  for (const { lower, upper, declared } of variables) {
    expect([lower, declared.lower]).toEqual(['1/11', '1/11'])
    expect(upper).toMatch(/^1\/[2-9]$/)
  }
})

describe('a factual replay that differs from the record', () => {
  const invented = { principal: 'operator/robot', time: 0, effect: { actuator: 'arm', state: 7 }, payload: null }
  test.each<[string, (run: Run) => Run, RegExp]>([
    ['has no outcome', () => ({ observations: [] }), /does not come about/],
    ['has another', () => ({ observations: [{ ...invented, effect: HARM, payload: 3 }] }), /shows the outcome as/],
    ['has more', (run) => ({ observations: [...run.observations, invented] }), /never did/],
    ['says so', (run) => ({ ...run, mismatch: 'another seed' }), /another seed/],
  ])('stops certification, and clears nobody: it %s', async (_, alter, reason) => {
    const staged = await stage([command('c'), took('c', null), ...REDUNDANCY])
    const { grades, receipts, certification } = await staged.ask(answering(staged.stack(asDeclared), alter))
    expect(certification.mismatch).toMatch(reason)
    expect(grades).toEqual(each(['a', 'b', 'c', 'd'], '0..1'))
    expect(receipts).toEqual([])
  })

  test('is no finding when a missing message may explain it', async () => {
    const staged = await stage(REDUNDANCY)
    const { certification, grades } = await staged.ask(
      staged.stack(() => false),
      { deleted: ['d'] },
    )
    expect(certification).toMatchObject({ mismatch: null, basis: 'none' })
    expect(grades.a).toBe('0..1')
  })
})

test('a stack that throws gives a named error', async () => {
  const staged = await stage(REDUNDANCY)
  const stack = staged.stack(({ flipped }) => flipped.size === 0 || JSON.parse('{'))
  await expect(staged.ask(stack)).rejects.toMatchObject({ name: 'InputError', code: 'stack-crashed' })
})

test('receipts are checked by running them again', async () => {
  const staged = await stage(REDUNDANCY)
  const stack = staged.stack(asDeclared)
  const trials = trialsSchema.parse(JSON.parse(JSON.stringify((await staged.ask(stack)).trials)))
  const question = await staged.question(stack)
  expect(await checkTrials(question, trials)).toEqual([])
  const [a, d] = [staged.idOf('a'), staged.idOf('d')]
  const forged = (flipped: string[], needed: string[]) => trials.slice(0, 1).map((one) => ({ ...one, flipped, needed }))
  expect(await checkTrials(question, forged([a], []))).toEqual([expect.stringMatching(/now comes about/)])
  expect(await checkTrials(question, forged([a, d], [a]))).toEqual([expect.stringMatching(/averted without it/)])
  expect(await checkTrials(question, forged(['x'], []))).toEqual([expect.stringMatching(/does not offer/)])
})

test('repairs are ranked by the severity that they avert, and then by size', async () => {
  const staged = await stage([command('brake'), took('brake'), ...REDUNDANCY])
  const severity = ({ on }: World) => (!on('d') ? 10 : on('brake') ? 100 : 60)
  const { repairs } = await staged.ask(staged.stack(({ on }) => on('d') && on('brake'), { severity }))
  expect(repairs.map((each) => [each.severityAverted, ...each.changes.map(({ id }) => staged.nameOf(id))])).toEqual([
    [90, 'd'],
    [90, 'a', 'b'],
    [40, 'brake'],
  ])
})
