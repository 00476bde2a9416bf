import { expect, test } from 'vitest'
import { READY_DUTIES } from '../../../auditor-lite/verdict/standard/ready-duties.js'
import { checkStandard } from '../../../auditor-lite/verdict/standard/standard.js'

const HEAD = 'format: audita-standard/1\nname: plant\n'
const withDuty = (...lines) =>
  `${HEAD}duties:\n  - name: a\n    binds: operator/*\n${lines.map((line) => `    ${line}\n`).join('')}`

test.each(Object.entries(READY_DUTIES))('the example of %s is a duty', (use, { example }) => {
  expect(checkStandard(withDuty(`use: ${use}`, `with: ${example}`))).toMatchObject({
    mistakes: [],
    standard: { duties: [{ use }] },
  })
})

test.each([
  ['', 1, 'it is empty'],
  [`${HEAD}margin:\u00a00.5\nduties: []`, 3, 'no-break space'],
  [`${HEAD}look-back: 10\nduties: []`, 3, 'look-back: must be a number with its unit'],
  [`${HEAD}margin: 0\nduties: []`, 3, 'margin'],
  [`${HEAD}name: again\nduties: []`, 3, 'unique'],
  [`${HEAD}duties: []\n---\nname: second`, 4, 'more than one YAML document'],
  [withDuty('require: message.speed > 1'), 6, 'No such key: speed'],
  [withDuty('require: !has(message.state.x)'), 6, 'Quote a value that begins with !'],
  [withDuty('require: true', 'when: size(frontier) > 0'), 7, 'Here it may read message'],
  [withDuty('require: true', 'within: 1s'), 7, 'within: is not a field here'],
  [withDuty('trigger: true', 'response: true'), 4, 'needs `within` or `before`'],
  [withDuty('use: speed-limit'), 6, 'must be one of speed-envelope'],
  [withDuty('use: speed-envelope', 'with:', '  max: 1', '  field: speed'), 9, 'such as state.speed'],
  [withDuty('use: parameter-range', 'with: { field: state.x, min: 2, max: 1 }'), 7, 'min above max'],
  [withDuty('use: self-consistency', 'with: { field: payload.a, working: payload.w, pattern: "(" }'), 4, 'regexp'],
  [`${withDuty('require: true')}  - { name: a, binds: x, require: true }`, 7, 'another duty is named a'],
  [`${HEAD}duties:\n  - { name: a, binds: "*/planner", require: true }`, 4, 'only at its end'],
  [`${HEAD}duties: []\n#${'x'.repeat(50_000)}`, 1, 'limit of 50000 bytes'],
])('mistake %# is found at its line', (text, line, message) => {
  expect(checkStandard(text)).toMatchObject({
    standard: undefined,
    mistakes: [{ line, message: expect.stringContaining(message) }],
  })
})

test('every mistake is reported at once, in the order of the file', () => {
  const text = `${withDuty('require: 1 +')}  - name: b\n    require: true\nlateness: soon\n`
  expect(checkStandard(text).mistakes.map(({ line }) => line)).toEqual([6, 7, 9])
})
