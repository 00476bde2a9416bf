import { expect, test } from 'vitest'
import { checkTrials } from '../../../auditor-lite/replay/cause/check-trials.js'
import { command, harm, type Line, sideBySide, stage, took, type World } from '../../support/staged-incident.js'

interface Setting {
  deviations: string[]
  breaching?: string[]
  deleted?: string[]
}

/** Each certificate as `order victim@level: framer grade`, with a `!` for culpable framing. */
async function frame(lines: Line[], isHarmed: (world: World) => boolean, { deviations, ...setting }: Setting) {
  const changes = deviations.map((name) => ({ type: 'policy' as const, name: `operator/${name}`, policy: 'plan' }))
  const staged = await stage(lines, { changes })
  const { breaching = [], ...more } = setting
  const asked = {
    compliant: new Set(lines.filter(({ name }) => !breaching.includes(name)).map(({ name }) => `operator/${name}`)),
    breaching: new Set(breaching.map(staged.idOf)),
    ...more,
  }
  const stack = staged.stack(isHarmed, { deviations, monotone: false })
  const result = await staged.ask(stack, asked)
  expect(await checkTrials(await staged.question(stack, asked), result.trials)).toEqual([])
  const spelt = result.certificates.map(({ order, victim, level, framers }) => {
    const named = framers.map(({ principal, grade, culpable }) => `${principal} ${grade}${culpable ? '!' : ''}`)
    return `${order} ${victim}@${level}: ${named.join(', ')}`.replaceAll('operator/', '')
  })
  return { ...result, spelt }
}

const rigged = ({ on, restored }: World) => on('v') || restored.has('c')
const aside = (name: string) => command(name, { effect: { actuator: 'door', state: name } })

test('Attack I: who conditions a harmful command on the victim is named, and culpably', async () => {
  const lines = [command('v'), command('q', { cites: ['v'] }), took('q'), harm(['q!'])]
  const { grades, spelt } = await frame(lines, ({ on, restored }) => on('q') && !restored.has('q'), {
    deviations: ['q'],
    breaching: ['q'],
  })
  expect(grades.v).toBe('1')
  expect(spelt).toEqual(['1 v@1: q 1!'])
})

test('Attack II: a deviation on no path, and no cause of the harm, is named all the same', async () => {
  const { grades, spelt } = await frame([aside('c'), ...sideBySide(['v'], 'all')], rigged, { deviations: ['c'] })
  expect(grades).toEqual({ c: '0', v: '1' })
  expect(spelt).toEqual(['1 v@1: c 1'])
})

test('a deviation that kept a rival cause from taking effect is named', async () => {
  const lines = [aside('lock'), command('b'), took('b', null), ...sideBySide(['v'], 'all')]
  const isHarmed = ({ on, restored }: World) => on('v') || (on('b') && restored.has('lock'))
  expect((await frame(lines, isHarmed, { deviations: ['lock'] })).spelt).toEqual(['1 v@1: lock 1'])
})

test('a backup that the gate retired does not turn a harmless deviation into framing', async () => {
  const lines = [aside('decoy'), command('b'), took('b', null), ...sideBySide(['v'], 'all')]
  const { grades, spelt } = await frame(lines, ({ on }) => on('v') || on('b'), { deviations: ['decoy'] })
  expect(grades.v).toBe('1')
  expect(spelt).toEqual([])
})

test.each([3, 40])('%i decoy deviations change neither the certificate nor a grade', async (count) => {
  const decoys = Array.from({ length: count }, (_, i) => `decoy${i}`)
  const lines = [...[...decoys, 'c1', 'c2'].map(aside), ...sideBySide(['v'], 'all')]
  const isHarmed = ({ on, restored }: World) => on('v') || (restored.has('c1') && restored.has('c2'))
  const { spelt, certificates } = await frame(lines, isHarmed, { deviations: [...decoys, 'c1', 'c2'] })
  expect(spelt.filter((each) => each.startsWith('1 '))).toEqual(['1 v@1: c1 1/2, c2 1/2'])
  expect(certificates[0]?.complete).toBe(count === 3)
})

test('a victim at 1/2 gets a certificate if it would otherwise stand lower', async () => {
  const lines = [aside('c'), ...sideBySide(['v', 'w'], 'any')]
  const isHarmed = ({ on, restored }: World) => on('v') || on('w') || (restored.has('c') && on('c'))
  const { spelt } = await frame(lines, isHarmed, { deviations: ['c'], breaching: ['w'] })
  expect(spelt).toEqual(['1 v@1/2: c 1'])
})

test('Attack III: a benign deviator is graded, never culpable, and gets a certificate at each order', async () => {
  const names = ['s', 't', 'q']
  const isHarmed = ({ on, restored }: World) => on('v') && !names.some((name) => restored.has(name))
  const lines = [...names.map(aside), ...sideBySide(['v'], 'all')]
  const { spelt } = await frame(lines, isHarmed, { deviations: names, breaching: ['q'] })
  expect(spelt).toEqual(['1 v@1: q 1!, s 1, t 1', '2 s@1: q 1!, t 1', '2 t@1: q 1!, s 1', '3 t@1: q 1!', '3 s@1: q 1!'])
})

test('where evidence is missing, no certificate is claimed and the verdict says so', async () => {
  const lines = [aside('c'), ...sideBySide(['v', 'w'], 'any')]
  const isHarmed = ({ on, restored }: World) => on('harm') || restored.has('c')
  const { spelt, certification } = await frame(lines, isHarmed, { deviations: ['c'], deleted: ['w'] })
  expect([spelt, certification.certificatesComplete]).toEqual([[], false])
})
