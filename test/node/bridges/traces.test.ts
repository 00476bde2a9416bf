import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { namingOf } from '../../../node/bridges/naming.js'
import { previewOf } from '../../../node/bridges/traces/import.js'
import { readOtlp } from '../../../node/bridges/traces/otlp-shape.js'
import { convertSpans } from '../../../node/bridges/traces/steps.js'
import { readTraceFiles } from '../../../node/bridges/traces/trace-file.js'
import { scratchFolder } from '../../support/command.js'
import { run } from '../../support/in-process.js'
import {
  agent,
  DELEGATION,
  flat,
  jaeger,
  model,
  otlp,
  type Sketch,
  START,
  tool,
  withBareTimes,
} from '../../support/spans.js'

function fileOf(content: unknown) {
  const path = join(scratchFolder(), 'trace.json')
  writeFileSync(path, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content))
  return path
}

const previewFor = (sketches: Sketch[]) =>
  previewOf({ ...convertSpans(readOtlp(otlp(sketches), 'test')), shapes: [], spans: 0 })

/** One line for each message; `~` marks an inferred citation. */
function outline({ messages }) {
  return messages.map(({ author, type, cites, inferred }) =>
    [author, type, ...cites.map((n) => (inferred.includes(n) ? `~${n}` : n))].join(' '),
  )
}

const DELEGATED = [
  'planner task',
  'planner model-call 0',
  'planner tool-call 0 ~1',
  'Prüfer task 2',
  'Prüfer model-call 3',
  'Prüfer answer 3 ~4',
  'planner tool-result 2 ~5',
  'planner answer 0 ~6',
]
const pretty = JSON.stringify(otlp(DELEGATION), null, 2)
const collector = DELEGATION.map((span) => JSON.stringify(otlp([span]))).join('\n')
const iso = (nanos: string) =>
  new Date(Number(BigInt(nanos) / 1_000_000n)).toISOString().replace('Z', `${nanos.slice(-6)}Z`)

test.each<[string, unknown]>([
  ['OTLP', pretty],
  ['a list of documents with base64 ids', [otlp(DELEGATION, (id) => Buffer.from(id, 'hex').toString('base64'))]],
  [
    'Tempo',
    withBareTimes(otlp(DELEGATION))
      .replace('resourceSpans', 'batches')
      .replace('scopeSpans', 'instrumentationLibrarySpans'),
  ],
  ['Jaeger', jaeger(DELEGATION)],
  ['flat spans', withBareTimes(flat(DELEGATION))],
  [
    'flat spans with ISO times',
    JSON.stringify(flat(DELEGATION)).replace(/\d{19}(?=","(end_time|attributes)|"})/g, iso),
  ],
  ["the Collector's lines, with a batch retried", `${collector}\n${collector}\n{"resourceMetrics":[]}\n`],
  ['a byte-order mark', `\ufeff${pretty}`],
  ['UTF-16', Buffer.from(`\ufeff${collector}`, 'utf16le')],
  ['CRLF and blank lines', `\r\n${collector.replaceAll('\n', '\r\n\r\n')}\r\n`],
])('%s gives the same graph', async (_shape, content) => {
  const { json } = await run('import', fileOf(content), '--dry-run', '--json')
  expect(json).toMatchObject({ principals: ['planner', 'Prüfer'], warnings: [] })
  expect(outline(json)).toEqual(DELEGATED)
})

test('a 64-bit time that is a bare number is kept whole', async () => {
  const text = withBareTimes(flat(DELEGATION))
  for (const spelled of [text, text.replace(/\d{19}(?=,)/g, '$&.0')]) {
    const { steps } = await readTraceFiles([fileOf(spelled)])
    expect(steps[0].payload.span).toMatchObject({ start: String(START) })
  }
})

test.each<[string, unknown, RegExp]>([
  [
    'a time with no zone',
    [{ ...flat(DELEGATION)[0], start_time: '2026-03-01T14:05:10' }],
    /item 1: start_time: .* has no time zone/,
  ],
  [
    'a time in fractions of an unknown unit',
    [{ ...flat(DELEGATION)[0], start_time: 1784995765.2 }],
    /whole number of nanoseconds/,
  ],
  ['a line that is cut off', `${collector}\n\n{"resourceSpans": [`, /trace\.json:8: not valid JSON/],
  ['a first line that is cut off', `{"resourceSpans": [\n${collector}`, /trace\.json:1: not valid JSON/],
  ['a stray word', pretty.replace('"resource"', 'oops'), /trace\.json:4: not valid JSON/],
  [
    'a bad id',
    `${collector}\n${JSON.stringify(otlp(DELEGATION, () => 'xyz'))}`,
    /trace\.json:7: span 1: traceId: must be/,
  ],
  ['an unknown shape', { hello: 1 }, /no trace that can be read/],
  ['an empty file', '\n', /is empty/],
])('%s is refused with its place and cause', async (_fault, content, cause) => {
  await expect(run('import', fileOf(content), '--dry-run')).rejects.toThrow(cause)
})

test('a missing parent is reported, and no link takes its place', () => {
  const preview = previewFor(DELEGATION.filter(({ id }) => id !== 4))
  expect(preview.warnings).toEqual([expect.stringContaining('ran inside span 0000000000000004, which is missing')])
  const clerk = preview.messages.filter(({ author }) => author === 'Prüfer').map(({ id }) => id)
  for (const { id, cites } of preview.messages)
    for (const cited of cites) expect(clerk.includes(cited)).toBe(clerk.includes(id))
})

test('tools that one model call asked for all cite it, and the next call cites them all', () => {
  const tools = ['a', 'b'].map((id, i) => ({
    id: 3 + i,
    parent: 1,
    from: 3 + 2 * i,
    to: 4 + 2 * i,
    attributes: tool(id, id),
  }))
  const [opening, asking, next] = [
    { id: 1, from: 0, to: 9, attributes: agent('x') },
    { id: 2, parent: 1, from: 1, to: 2, attributes: model('a', 'b') },
    { id: 5, parent: 1, from: 7, to: 8, attributes: model() },
  ]
  expect(outline(previewFor([opening, asking, ...tools, next])).slice(2, 7)).toEqual([
    'x tool-call 0 ~1',
    'x tool-result 2',
    'x tool-call 0 ~1',
    'x tool-result 4',
    'x model-call 0 ~3 ~5',
  ])
})

test('a start that was rounded down to the millisecond still follows the span before it', () => {
  const spans = readOtlp(otlp([1, 2].map((id) => ({ id, from: 0, to: 0, attributes: model() }))), 'test')
  const times = [
    { start: '5000000', end: '10800000' },
    { start: '10000000', end: '10900000' },
  ]
  const { steps } = convertSpans(spans.map((span, i) => ({ ...span, ...times[i] })))
  expect(steps[1].cites).toEqual([{ key: steps[0].key, inferred: true }])
})

test('an agent beside its caller is joined to the tool that bears its name, and to no other', () => {
  const beside = (name: string) => [
    { id: 1, from: 0, to: 9 },
    { id: 2, parent: 1, from: 1, to: 8, attributes: agent('boss') },
    { id: 3, parent: 2, from: 2, to: 7, attributes: tool(name) },
    { id: 4, parent: 1, from: 3, to: 6, attributes: agent('clerk') },
  ]
  expect(outline(previewFor(beside('ask_clerk')))).toContain('clerk task ~1')
  expect(outline(previewFor(beside('get_weather')))).toContain('clerk task')
})

test('OpenInference spans are read by their kind, and the wrapper of a run is nobody', () => {
  const kind = (name: string) => ({ 'openinference.span.kind': name })
  const preview = previewFor([
    { id: 1, from: 0, to: 9, name: 'Agent workflow', attributes: kind('AGENT') },
    { id: 2, parent: 1, from: 1, to: 8, name: 'Triage', attributes: kind('AGENT') },
    { id: 3, parent: 2, from: 2, to: 3, attributes: kind('LLM') },
    {
      id: 4,
      trace: 2,
      from: 10,
      to: 11,
      links: [
        [1, 2],
        [3, 9],
      ],
      attributes: kind('LLM'),
    },
  ])
  expect(outline(preview)).toEqual(['Triage task', 'Triage model-call 0', 'Triage answer 0 ~1', 'shop model-call 2'])
  expect(preview.warnings).toEqual([expect.stringContaining('which is not recorded before it')])
})

test('whatever the parents, links and times, each span is recorded once, after all it cites, in any order of arrival', () => {
  const small = fc.integer({ min: 1, max: 9 })
  const attributes = fc.constantFrom(agent('a'), agent('b'), tool('ask_b'), tool('c', 'id'), model('id'), {})
  const sketch = fc.record({
    parent: fc.option(small, { nil: undefined }),
    from: small,
    to: small,
    attributes,
    links: fc.array(fc.tuple(fc.constant(1), small), { maxLength: 1 }),
  })
  const property = fc.property(fc.array(sketch, { maxLength: 8 }), (drawn) => {
    const sketches = drawn.map((each, i) => ({ ...each, id: i + 1 }))
    const { messages } = previewFor(sketches)
    for (const { id, cites } of messages) for (const cited of cites) expect(cited).toBeLessThan(id)
    const opened = sketches.filter((each) => /agent|tool$/.test(each.attributes['gen_ai.operation.name'] ?? ''))
    expect(messages.filter(({ source }) => source.endsWith('/start'))).toHaveLength(opened.length)
    expect(previewFor(sketches.toReversed()).messages).toEqual(messages)
  })
  fc.assert(property, { seed: 8, numRuns: 150 })
})

test('Who&When gives a message for each turn, and none of its labels', async () => {
  const history = [
    { role: 'human', content: 'Q' },
    { role: 'Orchestrator (-> WebSurfer)', content: 'Look' },
    { role: 'user', name: 'Expert', content: 'A' },
  ]
  const traces = await readTraceFiles([fileOf({ history, ground_truth: 'the-key', mistake_reason: 'the-key' })])
  expect(outline(previewOf(traces))).toEqual(['human turn', 'Orchestrator turn ~0', 'Expert turn ~1'])
  expect(traces.steps[1].to).toEqual(['WebSurfer'])
  expect(JSON.stringify(traces)).not.toContain('the-key')
})

test("a name in the traffic cannot make the bridge's word bind its stakeholder", () => {
  const naming = namingOf('operator/bridge', { rename: ['agv=vendor-a/agv'] })
  expect(naming('operator/planner')).toMatch(/^operator_planner~[0-9a-f]{8}$/)
  expect([naming('planner'), naming('agv')]).toEqual(['planner', 'vendor-a/agv'])
  expect(namingOf('operator/bridge', { own: true })('planner')).toBe('operator/planner')
})

test("a search of an agent's memory is a tool call, and a double in quotes is a number", () => {
  const search = {
    id: 2,
    parent: 1,
    from: 1,
    to: 2,
    attributes: { 'gen_ai.operation.name': 'search_memory', score: '' },
  }
  const sketches = [{ id: 1, from: 0, to: 3, attributes: agent('clerk') }, search]
  expect(outline(previewFor(sketches)).slice(1, 3)).toEqual(['clerk tool-call 0', 'clerk tool-result 1'])
  const text = JSON.stringify(otlp([search])).replace('{"stringValue":""}', '{"doubleValue":"0.5"}')
  expect(readOtlp(JSON.parse(text), 'test')[0].attributes.score).toBe(0.5)
})
