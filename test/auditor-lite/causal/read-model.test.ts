import { expect, test } from 'vitest'
import { gradeModel } from '../../../auditor-lite/causal/grade.js'
import { CAUSAL_LIMITS } from '../../../auditor-lite/causal/limits.js'
import { readGroups, readModel } from '../../../auditor-lite/causal/model/read-model.js'
import { InputError } from '../../../protocol/errors.js'

const good = {
  context: { a: true, b: true },
  equations: { harm: { or: ['a', 'b'] } },
  outcome: { variable: 'harm', value: true },
}
const harm = (equation, others = {}) => ({ equations: { harm: equation, ...others } })

test.each(
  [
    [harm({ or: ['a', 'ghost'] }), 'm.json: equations.harm: "ghost" is not defined'],
    [harm('toString'), '"toString" is not defined'],
    [harm('x', { x: { not: 'y' }, y: { and: ['a', { or: ['x'] }] } }), 'cycle: "x" -> "y" -> "x"'],
    [harm('a', { aside: 'aside' }), 'cycle: "aside" -> "aside"'],
    [harm('a', { b: 'a' }), '"b" is in both context and equations'],
    [harm({ xor: ['a', 'b'] }), 'equations.harm: found an object with xor'],
    [harm({ and: ['a'], or: ['b'] }), 'found an object with and, or'],
    [harm({ and: 'a' }), 'equations.harm: and: found "a". Write a list'],
    [harm({ not: ['a'] }), 'found a list'],
    [harm({ or: ['a', null] }), 'found null'],
    [harm({ atLeast: 1.5, of: ['a'] }), 'atLeast: found 1.5'],
    [harm({ atLeast: -1, of: ['a'] }), 'atLeast: found -1'],
    [harm({ atLeast: 1 }), 'of: found nothing'],
    [harm({ or: new Array(CAUSAL_LIMITS.inputs + 1).fill('a') }), 'm.json is too large'],
    [{ context: { a: 'true', b: true } }, 'context.a: found "true". Write true or false'],
    [{ context: undefined }, 'context: found nothing'],
    [{ outcome: { variable: 'hurt', value: true } }, 'outcome.variable: "hurt" is not defined'],
    [{ outcome: { variable: 'harm' } }, 'outcome.value: found nothing'],
    [{ candidates: ['a', 'c'] }, 'candidates: "c" is not defined'],
    [{ candidates: 'a' }, 'candidates: found "a"'],
    [{ unknown: ['harm'] }, 'unknown: "harm" is not in context'],
    [{ unknown: [1] }, 'unknown.0: found 1'],
  ].map(([change, message]) => ({ change, message })),
)('a mistake is refused by name: $message', ({ change, message }) => {
  const read = () => readModel({ ...good, ...change }, 'm.json')
  expect(read).toThrow(expect.objectContaining({ name: InputError.name, message: expect.stringContaining(message) }))
})

test('other keys are ignored, and a lost value may be null', () => {
  const model = readModel({ ...good, context: { a: true, b: null }, unknown: ['b'], source: 1 }, 'm.json')
  expect(model).toEqual({ ...good, unknown: ['b'] })
})

test('a group may hold only variables of the model', () => {
  expect(readGroups({ p: ['a'] }, good, 'g.json')).toEqual(new Map([['p', ['a']]]))
  expect(() => readGroups({ p: ['c'] }, good, 'g.json')).toThrow('g.json: p: "c" is not defined')
  expect(() => gradeModel(good, { groups: new Map([['p', ['c']]]) })).toThrow('"c" is not defined')
})
