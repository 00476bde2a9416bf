import { expect, test } from 'vitest'
import { compile } from '../../../auditor-lite/verdict/expression/expression.js'
import { reportView } from '../../../auditor-lite/verdict/expression/scope.js'

const payload = {
  n: 3,
  list: [1, 2, 3],
  many: Array(2_000).fill(1),
  text: `${'a'.repeat(5_000)}!`,
  sum: '9 + 3 #### 1,200',
}
const report = reportView({ principal: 'operator/probe', effect: null, payload })
const evaluate = (source) => compile(`cel.bind(p, report.payload, ${source})`, ['report']).evaluate({ report })

test.each([
  'p.n == 3 && p.n == 3.0 && p.n != 4',
  'p.n + 1 == 4 && 1 - p.n == -2 && p.n * 2 == 6 && p.n / 2 == 1.5 && p.n % 2 == 1',
  'size(p.list) == p.n && size(p.list) == 3.0',
  'p.n in [1, 3] && p.list == [1, 2, 3] && p.list[p.n - 1] == 3',
  'abs(-2) == 2 && min(p.list) == 1 && max(p.list) == 3 && sum(p.list) == 6 && modes([1, 2, 2.0, 1, 3]) == [1, 2]',
  'p.?gone.orValue(7) == 7 && !has(p.gone) && report.state == {} && report.actuator == ""',
  String.raw`p.sum.captures(r"#### ([\d,]+)").map(each, plain(each)) == ["1200"]`,
  '1 - (2 - 3) == 2 && 1e-12 > 0 && ("a" + "b").contains("b") && {"k": 1}.all(k, k == "k")',
  'p.list.exists(n, 1 / (n - 3) < 0) && p.list.exists(n, 1 / (n - 1) > 0) && {"k": 1}.exists(k, k == "k")',
  'lastOfEach([report, report]) == [report]',
  '!p.text.matches("^(a+)+$")',
])('holds: %s', (source) => {
  expect(evaluate(source)).toEqual({ value: true })
})

const doubled = (seed, times) => Array.from({ length: times }).reduce((inner) => `cel.bind(x, ${inner}, x + x)`, seed)

test.each([
  ['a missing field', 'p.gone > 1', /No such key/],
  ['text against a number', 'p.text > 1', /overload/],
  ['a division by zero', 'p.n / 0 <= 1', /not finite/],
  ['an answer that is not true or false', 'p.n', /true or false/],
  ['nested loops', 'p.many.exists(a, p.many.exists(b, p.many.exists(c, false)))', /limit of 2000000 steps/],
  ['nested loops whose error is forgiven', 'p.many.all(a, p.many.all(b, true)) || true', /limit/],
  ['a list that doubles', `size(${doubled('p.many', 25)}) > 0`, /limit/],
  ['text that doubles', `size(${doubled('p.text', 25)}) > 0`, /limit/],
  ['a join that multiplies', 'p.many.map(a, "x").join(p.text + p.text + p.text + p.text) != ""', /limit/],
  ['a search in a loop', 'p.many.all(a, !p.text.matches("(a?){100}b"))', /limit/],
  ['a pattern from the record that is none', 'p.text.matches(p.sum + "(")', /regexp/],
])('is an error, neither true nor false: %s', (_, source, error) => {
  expect(evaluate(source)).toMatchObject({ error: expect.stringMatching(error) })
})

test.each([
  ['1 +', /Unexpected token/],
  ['message.id == ""', /Unknown variable: message.*may read report/],
  ['report.principal.matches("(?=x)")', /regexp/],
  ['timestamp("2026-01-01T00:00:00Z").getHours("Europe/Oslo") == 1', /not offered/],
  [`${'('.repeat(100)}true${')'.repeat(100)}`, /maxDepth/],
  [`"${'a'.repeat(4_000)}" == ""`, /limit of 4000/],
])('is refused before it runs: %#', (source, error) => {
  expect(() => compile(source, ['report'])).toThrow(error)
})
