import { writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { deflateSync, gzipSync } from 'node:zlib'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { BRIDGE_LIMITS } from '../../../node/bridges/limits.js'
import { startOtlpBridge } from '../../../node/bridges/otlp/run.js'
import { scratchFolder } from '../../support/command.js'
import { run } from '../../support/in-process.js'
import { sharedNetwork, testNetwork } from '../../support/network.js'
import {
  auditOf,
  clientOf,
  enrol,
  enrolMany,
  example,
  runNode,
  sealedOf,
  standardIn,
  untilSealed,
} from '../../support/recording.js'
import { DELEGATION, model, otlp } from '../../support/spans.js'

let shared: Awaited<ReturnType<typeof sharedNetwork>>
let nextName: () => string
beforeAll(async () => {
  shared = await sharedNetwork()
  nextName = await enrolMany(shared, 10, 'bridge')
})
afterAll(() => shared.close())

async function bridgeOn(net, options = {}) {
  const name = (net === shared ? nextName : await enrolMany(net, 1, 'bridge'))()
  const client = await clientOf(net, name)
  const warnings: string[] = []
  const bridge = await startOtlpBridge(client, { listen: '0', settle: 0, patience: 600, ...options }, (text) =>
    warnings.push(text),
  )
  onTestFinished(bridge.stop)
  const post = (body, headers = {}) =>
    fetch(bridge.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json; charset=utf-8', ...headers },
      body: body instanceof Uint8Array ? body : JSON.stringify(body),
    })
  const sealed = (length: number) => untilSealed(net, name, length)
  return { ...bridge, client, name, warnings, post, sealed }
}

test.each(['json', 'protobuf'])(
  "the SDK's %s exporter leads to a verdict that is provisional and names the bridge",
  async (encoding) => {
    const net = await testNetwork({ heartbeatMs: 100 })
    const stack = ['--stack-equations', example('opentelemetry/equations.json')]
    const { name, digest } = (await run('stack', ...stack, '--json')).json
    await net.enact([
      standardIn('opentelemetry'),
      { type: 'stack', name, digest },
      { type: 'reporters', actuator: 'payments', names: ['billing'] },
    ])
    const bridge = await bridgeOn(net, { settle: 600 })
    await runNode(example('opentelemetry/refunds.mjs'), bridge.url, encoding)
    await bridge.stop()
    const messages = await bridge.sealed(10)
    expect(messages.map(({ subject, payload }) => `${subject} ${payload.type}`)).toEqual([
      ...['support task', 'support model-call', 'support tool-call'],
      ...['billing task', 'billing model-call', 'billing tool-call', 'billing tool-result', 'billing answer'],
      ...['support tool-result', 'support answer'],
    ])
    expect(messages[5]).toMatchObject({
      cites: [messages[3].id, messages[4].id],
      inferred: [messages[4].id],
      payload: { input: { amount: 900 } },
    })

    const { of } = await auditOf(net, example('opentelemetry/case.yaml'), ...stack)
    expect(of.billing).toMatchObject({
      finding: 'undetermined',
      provisional: { finding: 'culpable' },
      breaches: [{ duty: 'refund-limit' }],
    })
    expect(of.billing.flags).toEqual(expect.arrayContaining(['attested', 'inferred']))
    expect(of.billing.provisional.reasons).toEqual([expect.stringContaining(bridge.name)])
    expect(of.support).toMatchObject({ provisional: { finding: 'involved' }, breaches: [] })
  },
)

test('children before parents, and retried batches, give each message once', async () => {
  const bridge = await bridgeOn(shared)
  for (const span of [...DELEGATION, ...DELEGATION]) expect(await (await bridge.post(otlp([span]))).json()).toEqual({})
  await bridge.sealed(8)
  const straggler = { id: 9, parent: 5, from: 7, to: 8, attributes: model() }
  await bridge.post(gzipSync(JSON.stringify(otlp([...DELEGATION, straggler]))), { 'content-encoding': 'gzip' })
  const messages = await bridge.sealed(9)
  expect(messages).toHaveLength(9)
  expect(messages[8]).toMatchObject({ subject: 'Prüfer', cites: [messages[3].id, messages[4].id] })
  expect(bridge.warnings).toEqual([])
})

test('a trace whose parent never comes is recorded in the end, with the break reported', async () => {
  const bridge = await bridgeOn(shared, { patience: 0.05 })
  await bridge.post(otlp([DELEGATION[0]]))
  expect(await bridge.sealed(1)).toMatchObject([
    { cites: [bridge.client.mandate], payload: { span: { missingParent: '0000000000000001' } } },
  ])
  expect(bridge.warnings).toEqual([expect.stringContaining('which is missing')])
})

test('bad requests get the answers that the specification gives them', async () => {
  const { post, url } = await bridgeOn(shared)
  const protobuf = { 'content-type': 'application/x-protobuf' }
  const empty = await post(new Uint8Array(), protobuf)
  expect([empty.status, empty.headers.get('content-type'), await empty.text()]).toEqual([
    200,
    protobuf['content-type'],
    '',
  ])
  const partly = await post(otlp([DELEGATION[0], { id: 0, from: 0, to: 1 }]))
  expect(await partly.json()).toMatchObject({
    partialSuccess: { rejectedSpans: '1', errorMessage: expect.stringContaining('span 2: spanId') },
  })
  const logs = await fetch(url.replace('traces', 'logs'), { method: 'POST', headers: protobuf, body: new Uint8Array() })
  expect([logs.status, logs.headers.get('content-type')]).toEqual([404, protobuf['content-type']])
  expect((await post(deflateSync('{}'), { 'content-encoding': 'deflate' })).status).toBe(200)
  const gzip = { 'content-encoding': 'gzip' }
  expect((await post(Uint8Array.of(10, 99), protobuf)).status).toBe(400)
  expect((await post(Buffer.from('{'))).status).toBe(400)
  expect((await post({}, gzip)).status).toBe(400)
  expect((await post({}, { 'content-type': 'text/plain' })).status).toBe(415)
  expect((await post(gzipSync(Buffer.alloc(BRIDGE_LIMITS.requestBytes + 1), { level: 1 }), gzip)).status).toBe(413)
})

test('a bridge that can keep no more asks for a retry', async () => {
  const { post, client } = await bridgeOn(shared)
  client.runtime.outbox.hasRoomFor = () => false
  const answer = await post(otlp(DELEGATION))
  expect([answer.status, answer.headers.get('retry-after')]).toEqual([503, '2'])
  expect(await answer.json()).toEqual({ message: expect.any(String) })
})

test('the bridge signs only for callers that it knows', async () => {
  const { url, client } = await bridgeOn(shared)
  const renamed = await new Promise((resolve) =>
    request(url, { method: 'POST', headers: { host: 'page.example' } }, (answer) =>
      resolve(answer.resume().statusCode),
    ).end(),
  )
  expect(renamed).toBe(403)
  await expect(startOtlpBridge(client, { listen: '0.0.0.0:0', settle: 0, patience: 0 }, () => {})).rejects.toThrow(
    'needs a token',
  )
  const { post } = await bridgeOn(shared, { token: 'secret' })
  expect((await post({}, { authorization: 'Bearer guess' })).status).toBe(401)
  expect((await post({}, { authorization: 'Bearer secret' })).status).toBe(200)
})

test('importing twice adds nothing, and content too large for a payload is reported', async () => {
  const flags = await enrol(shared, 'operator/importer', 'bridge')
  const file = join(scratchFolder(), 'trace.json')
  const bulky = { id: 9, trace: 2, from: 20, to: 21, attributes: { ...model(), 'input.value': 'x'.repeat(1_100_000) } }
  writeFileSync(file, JSON.stringify(otlp([...DELEGATION, bulky])))
  const first = (await run('import', file, ...flags, '--own', '--json')).json
  expect(first).toMatchObject({
    added: 9,
    already: 0,
    sealed: 9,
    warnings: [expect.stringContaining('input is too large')],
  })
  expect(first.principals).toEqual(['operator/planner', 'operator/Prüfer', 'operator/shop'])
  expect((await run('import', file, ...flags, '--own', '--json')).json).toMatchObject({
    added: 0,
    already: 9,
    sealed: 9,
  })
  expect(await sealedOf(shared, 'operator/importer')).toHaveLength(9)
  await expect(run('import', file, ...(await enrol(shared, 'operator/plain')))).rejects.toThrow(
    'not enrolled as a bridge',
  )
})
