import { describe, expect, test } from 'vitest'
import { slice } from '../../../auditor-lite/replay/slice/slice.js'
import { command, harm, type Line, sideBySide, stage, took, type World } from '../../support/staged-incident.js'

const either = ({ on }: World) => on('a') || on('b')
const beat = (by: string, more: Partial<Line> = {}): Line => ({ name: `${by}-beat`, by, kind: 'heartbeat', ...more })

test('the slice is walked through a deleted message', async () => {
  const staged = await stage([command('a'), command('x'), command('d', { cites: ['a'] }), took('d'), harm(['d!'])])
  const { entries, outcome } = await staged.evidence(['d'])
  const names = slice(entries, [outcome.index]).map((index) => staged.nameOf(entries.get(index)?.id ?? ''))
  expect(names).toEqual(['a', 'd', 'd!', 'harm'])
})

describe('the gate', () => {
  test('retires a proposal that the dispatcher did not cite, though it would have served as a backup', async () => {
    const lines = [command('a'), command('b'), command('d', { cites: ['a'] }), took('d'), harm(['d!'])]
    const staged = await stage(lines, { changes: [{ type: 'policy', name: 'operator/b', policy: 'plan' }] })
    const { grades, gates, repairs } = await staged.ask(
      staged.stack(({ flipped }) => !flipped.has('d') && !(flipped.has('a') && flipped.has('b'))),
    )
    expect(grades).toEqual({ a: '1', b: '0', d: '1' })
    expect(gates.b).toBe('no-path')
    // Advice is for the real world, in which the backup would take over.
    expect(repairs.map(({ changes }) => changes.map(({ id }) => staged.nameOf(id)))).toEqual([['d'], ['a', 'b']])
  })

  test('retires a locked-out command with all that led to it, on the word of the named reporter', async () => {
    const staged = await stage([
      ...[command('a'), took('a'), command('p'), command('b', { cites: ['p'] }), took('b', null)],
      harm(['a!', 'b!'], 'any'),
    ])
    const { grades, declared, gates, finding } = await staged.ask(staged.stack(({ on }) => on('a')))
    expect(grades).toEqual({ a: '1', p: '0', b: '0' })
    expect(declared).toEqual(grades)
    expect(gates).toEqual({ a: 'passed', p: 'effect-never-arrived', b: 'effect-never-arrived' })
    expect(finding.b?.gate).toMatchObject({ reporters: ['operator/robot'], reports: [staged.idOf('b!')] })
  })

  test('ignores the denial of anyone whom the registry does not name for that actuator', async () => {
    const lines = sideBySide(['a', 'b'], 'any')
    const denials = [
      took('b', null, { name: 'own', by: 'b' }),
      took('b', null, { name: 'other', by: 'porter', effect: { actuator: 'door', state: null } }),
    ]
    const staged = await stage(lines.toSpliced(4, 0, ...denials), { reporters: { arm: ['robot'], door: ['porter'] } })
    expect((await staged.ask(staged.stack(either))).grades).toEqual({ a: '1/2', b: '1/2' })
  })

  test('leaves a command unknown when two reporters contradict each other', async () => {
    const denial = took('b', null, { name: 'denial', by: 'camera' })
    const lines = [...sideBySide(['a', 'b'], 'any').toSpliced(4, 0, denial), beat('camera')]
    const staged = await stage(lines, { reporters: { arm: ['robot', 'camera'] } })
    const { grades, finding } = await staged.ask(staged.stack(either))
    expect(grades).toEqual({ a: '1/2..1', b: '0..1/2' })
    expect(finding.b?.gate).toMatchObject({ result: 'unknown', reporters: ['operator/camera', 'operator/robot'] })
  })

  test("clears nobody by a silence that a gap in the reporter's stream could hide", async () => {
    const lines = (withheld: boolean) => [
      ...[command('b', { to: ['operator/robot'] }), beat('robot', { withheld }), beat('robot', { name: 'next' })],
      ...[command('a'), took('a'), harm(['a!'])],
    ]
    const whole = await stage(lines(false))
    expect((await whole.ask(whole.stack(either))).grades).toEqual({ a: '1', b: '0' })
    const gapped = await stage(lines(true))
    const { grades, gates } = await gapped.ask(gapped.stack(either))
    expect(grades).toEqual({ a: '1/2..1', b: '0..1/2' })
    expect(gates.b).toBe('unknown')
  })

  test('clears nobody by the silence of a reporter that stopped before the outcome', async () => {
    const lines = [command('a'), took('a'), beat('camera'), command('b'), harm(['a!'])]
    const staged = await stage(lines, { reporters: { arm: ['robot', 'camera'] } })
    expect((await staged.ask(staged.stack(either))).gates).toEqual({ a: 'passed', b: 'unknown' })
  })

  test('convicts nobody on a citation alone when the reporters show no effect', async () => {
    const accusation = { ...harm(['a!', 'b'], 'any'), by: 'rival' }
    const staged = await stage([command('a'), took('a'), command('b'), accusation, beat('robot')])
    expect((await staged.ask(null)).gates).toEqual({ a: 'passed', b: 'effect-never-arrived' })
  })

  test('keeps a command that acted otherwise than committed, or somewhere else', async () => {
    const astray = command('b', { effect: { actuator: 'door', state: 'open' } })
    const denial = took('b', null, { name: 'shut', by: 'porter', effect: { actuator: 'door', state: null } })
    const lines = [command('a'), took('a', { order: 'another' }), astray, denial, took('b'), harm(['a!'])]
    const staged = await stage(lines, { reporters: { arm: ['robot'], door: ['porter'] } })
    expect((await staged.ask(staged.stack(either))).grades).toEqual({ a: '1/2', b: '1/2' })
  })

  test('keeps a halt that the outcome does not cite, and replay finds that its timing did the harm', async () => {
    const lines = [
      ...[command('go'), took('go'), command('halt'), took('halt'), command('resume'), took('resume')],
      ...[command('lamp'), took('lamp')],
      harm(['go!']),
    ]
    const staged = await stage(lines)
    // With neither the halt nor the resume, the unit meets the worker at another place.
    const timing = ({ on }: World) => on('go') && on('halt') === on('resume')
    for (const monotone of [false, true]) {
      const { grades, declared, certification } = await staged.ask(staged.stack(timing, { monotone }))
      expect(grades).toEqual({ go: '1', halt: '1', resume: '1', lamp: '0' })
      expect(declared).toEqual({ go: '1', halt: '0', resume: '0', lamp: '0' })
      expect(certification).toMatchObject({
        basis: 'exhaustive',
        monotonicityRefuted: monotone,
        structureRefuted: true,
      })
    }
  })

  test('takes back a command that was left uncited when replay shows that the outcome needs it', async () => {
    const lines = [command('hidden'), command('d'), took('d'), harm(['d!'])]
    const staged = await stage(lines, { changes: [{ type: 'policy', name: 'operator/hidden', policy: 'plan' }] })
    const { grades, gates } = await staged.ask(staged.stack(({ on }) => on('hidden') && on('d')))
    expect(grades).toEqual({ hidden: '1', d: '1' })
    expect(gates.hidden).toBe('passed')
  })

  test("does not believe a reporter's denial that replay contradicts", async () => {
    const staged = await stage([command('a'), took('a'), command('b'), took('b', null), harm(['a!'])])
    const { grades, gates } = await staged.ask(staged.stack(({ on }) => on('a') && on('b')))
    expect(grades).toEqual({ a: '1', b: '0..1' })
    expect(gates.b).toBe('unknown')
  })

  test('does not acquit the culprit by leaving out a safeguard that it retired', async () => {
    const brake = command('brake', { effect: { actuator: 'cart', state: 'held' } })
    const lines = [brake, took('brake', null, { effect: brake.effect }), command('a'), took('a'), harm(['a!'])]
    const staged = await stage(lines, { reporters: { arm: ['robot'], cart: ['robot'] } })
    const { grades } = await staged.ask(staged.stack(({ on }) => on('a') || !on('brake'), { monotone: false }))
    expect(grades).toEqual({ a: '1', brake: '0' })
  })

  test('passes over a halt that came after the outcome', async () => {
    const staged = await stage([command('a'), took('a'), harm(['a!']), command('stop'), took('stop')])
    expect((await staged.ask(null)).gates).toEqual({ a: 'passed', stop: 'no-path' })
  })
})
