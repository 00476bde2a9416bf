import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { gradeModel } from '../../../auditor-lite/causal/grade.js'
import { Rows } from '../../../node/solve/rows.js'
import { harmModel, hittingSets, numbered } from '../../../simulations/models/families.js'
import { audita, ROOT, scratchFolder } from '../../support/command.js'
import { run } from '../../support/in-process.js'

function folderWith(model, files = {}) {
  const cwd = scratchFolder()
  writeFileSync(join(cwd, 'model.json'), typeof model === 'string' ? model : JSON.stringify(model))
  for (const [name, json] of Object.entries(files)) writeFileSync(join(cwd, name), JSON.stringify(json))
  return cwd
}

function solve(model, args = [], files = {}) {
  const folder = folderWith(model, files)
  return run('solve', join(folder, 'model.json'), ...args.map((word) => (word in files ? join(folder, word) : word)))
}

test('it prints each grade with its cause and witness, whatever the variables are called', async () => {
  const { status, stdout } = await solve(
    `\ufeff{"context": {"__proto__": true, "constructor": true},\r
      "equations": {"late": {"and": ["constructor", {"not": "__proto__"}]}, "harm": {"or": ["__proto__", "late"]}},
      "outcome": {"variable": "harm", "value": true}}`,
    ['--json'],
  )
  const none = { lower: '0', upper: '0', exact: true, cause: [], witness: [] }
  expect(status).toBe(0)
  expect(Object.entries(JSON.parse(stdout).variables)).toEqual([
    ['__proto__', { lower: '1/2', upper: '1/2', exact: true, cause: ['__proto__'], witness: ['late'] }],
    ['constructor', none],
    ['late', none],
  ])
})

test('its table shows intervals, groups and sufficient sets, and no name drives the terminal', async () => {
  const model = { ...harmModel(['a', 'b\u001b'], [['harm', { or: ['a', 'b\u001b'] }]]), unknown: ['a'] }
  const { stdout } = await solve(model, ['--groups', 'g.json', '--ness'], { 'g.json': { vendor: ['a'] } })
  expect(stdout.split('\n')).toEqual([
    'variable  grade     cause       absent  sufficient',
    'a         [0, 1/2]  a, b\\u001b          a',
    'b\\u001b   [1/2, 1]  b\\u001b     a       b\\u001b',
    '',
    'group   grade     cause',
    'vendor  [0, 1/2]  a, b\\u001b',
    '',
  ])
})

test('bounds are called bounds', async () => {
  const { status, stdout, stderr } = await solve(hittingSets(60, 120, 3), [
    '--budget',
    '50000',
    '--variable',
    'v1',
    '--json',
  ])
  expect(status).toBe(0)
  expect(JSON.parse(stdout)).toMatchObject({ exact: false, variables: { v1: { exact: false } } })
  expect(Object.keys(JSON.parse(stdout).variables)).toEqual(['v1'])
  expect(stderr).toContain('too hard for a budget of 50000 steps')
})

test('an outcome that does not come about is no silent acquittal', async () => {
  const { stdout, stderr } = await solve(harmModel(['a'], [['harm', { not: 'a' }]]), ['--json'])
  expect(JSON.parse(stdout).outcomeHolds).toBe(false)
  expect(stderr).toContain('"harm" is false')
})

test('a cycle is refused by name, with status 2', async () => {
  const cwd = folderWith(harmModel([], Object.entries({ harm: 'x', x: 'harm' })))
  const { status, stderr } = await audita(['solve', 'model.json'], { cwd })
  expect(status).toBe(2)
  expect(stderr).toContain('model.json: the equations form a cycle: "harm" -> "x" -> "harm"')
})

test('when causes outgrow the output, later rows keep their grades and say that the cause is left out', () => {
  const names = numbered('v'.repeat(1000), 200)
  const model = harmModel(names, [['harm', { or: names }]])
  const rows = new Rows(model, false)
  const all = [...gradeModel(model).variables].map(([name, grade]) => rows.ofVariable(name, grade))
  expect(all[0].cause).toHaveLength(200)
  expect(all.at(-1)).toMatchObject({ lower: '1/200', cause: null, witness: null })
  expect(rows.shortened).toBe(all.filter(({ cause }) => cause === null).length)
})

test("the manual's example prints what the manual shows", async () => {
  const manual = readFileSync(join(ROOT, 'docs/engine.md'), 'utf8')
  const [, args, shown] = /\$ audita (.*)\n([^`]*)/.exec(manual)
  expect((await audita(args.split(' '), { cwd: ROOT })).stdout).toBe(shown)
  expect(manual).toContain(readFileSync(join(ROOT, 'docs/examples/rock-throwing.json'), 'utf8'))
})
