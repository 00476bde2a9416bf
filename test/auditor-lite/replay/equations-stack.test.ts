import { expect, test } from 'vitest'
import { equationsStack } from '../../../auditor-lite/replay/stack/equations-stack.js'
import { command, harm, sideBySide, stage, took } from '../../support/staged-incident.js'

const outcome = { variable: 'Y', value: true }
const EITHER = { context: { a: true, b: true }, equations: { Y: { or: ['a', 'b'] } }, outcome }

test('equations overrule the needs that the authors declared', async () => {
  const staged = await stage(sideBySide(['a', 'b'], 'all'))
  const { grades, declared, certification } = await staged.ask(equationsStack(EITHER))
  expect([grades, declared]).toEqual([
    { a: '1/2', b: '1/2' },
    { a: '1', b: '1' },
  ])
  expect(certification).toMatchObject({ basis: 'monotone', exact: true })
  expect((await staged.ask(equationsStack(EITHER), { deleted: ['b'] })).grades.a).toBe('1/2..1')
})

test("Suzy's rock is a cause with Billy's miss as its witness, and Billy's rock is none", async () => {
  const equations = {
    suzyHits: 'suzy',
    billyHits: { and: ['billy', { not: 'suzyHits' }] },
    Y: { or: ['suzyHits', 'billyHits'] },
  }
  const staged = await stage(sideBySide(['suzy', 'billy'], 'any'))
  const { grades, receipts } = await staged.ask(
    equationsStack({ context: { suzy: true, billy: true }, equations, outcome }),
  )
  expect(grades).toEqual({ suzy: '1/2', billy: '0' })
  expect(receipts[0]?.witness).toEqual(['billyHits'])
})

test('a variable may be named after a principal, an actuator or a duty, and a silent principal is false', async () => {
  const valve = { actuator: 'valve', state: 'open' }
  const lines = [command('a'), took('a'), command('v', { effect: valve }), took('v', null, { effect: valve })]
  const staged = await stage([...lines, harm(['a!', 'v!'])], { reporters: { arm: ['robot'], valve: ['robot'] } })
  const stack = equationsStack({
    context: { 'operator/a': true, 'operator/silent': true, valve: true, halt: true },
    equations: { Y: { and: [{ or: ['operator/a', 'operator/silent'] }, 'valve', 'halt'] } },
    outcome,
  })
  const omission = { id: 'unsent', principal: 'operator/s', duty: 'halt', trigger: staged.idOf('a'), deadline: 0 }
  const { grades } = await staged.ask(stack, { omissions: [{ ...omission, proved: true }] })
  expect(grades).toEqual({ a: '1', v: '1', unsent: '1' })
})

test('a command that no variable stands for is not cleared', async () => {
  const staged = await stage(sideBySide(['a', 'b', 'stranger'], 'any'))
  expect((await staged.ask(equationsStack(EITHER))).grades.stranger).toBe('0..1')
})

test('equations under which the outcome does not hold are a mismatch', async () => {
  const staged = await stage(sideBySide(['a', 'b'], 'any'))
  const { certification } = await staged.ask(equationsStack({ ...EITHER, equations: { Y: { not: 'a' } } }))
  expect(certification.mismatch).toMatch(/does not come about/)
})

test('the digest follows the equations, and not the order of keys or the keys that are ignored', () => {
  const { digest } = equationsStack(EITHER)
  expect(equationsStack({ source: 'ours', ...EITHER, context: { b: true, a: true } }).digest).toBe(digest)
  expect(equationsStack({ ...EITHER, equations: { Y: { and: ['a', 'b'] } } }).digest).not.toBe(digest)
  expect(equationsStack({ ...EITHER, context: { a: true, b: false } }).digest).not.toBe(digest)
  expect(equationsStack({ ...EITHER, candidates: ['a'] }).digest).not.toBe(digest)
})
