import { spawn } from 'node:child_process'
import { existsSync, readFileSync, statSync } from 'node:fs'
import { Validator } from '@seriousme/openapi-schema-validator'
import { expect, onTestFinished, test } from 'vitest'
import { createSidecar } from '../../../node/agent/sidecar.js'
import { AGENT_ROUTES } from '../../../node/api/agent-routes.js'
import { KEEPER_ROUTES } from '../../../node/api/keeper-routes.js'
import { run } from '../../support/in-process.js'
import { testNetwork } from '../../support/network.js'
import { clientOf, enrol, example, sealedOf, startService } from '../../support/recording.js'

test('the Python example takes an order and reports on it, with a token that only its owner can read', async () => {
  const net = await testNetwork()
  await enrol(net, 'operator/planner')
  const sidecar = await startService(['agent', ...(await enrol(net, 'operator/picker'))])
  const { access, url } = sidecar.json
  expect(statSync(access).mode & 0o777).toBe(0o600)
  expect(JSON.stringify(sidecar.json)).not.toContain(JSON.parse(readFileSync(access, 'utf8')).token)
  expect((await fetch(`${url}/v1/status`)).status).toBe(401)

  const python = spawn('python3', [example('python/picker.py'), access])
  onTestFinished(() => void python.kill())
  const printed = new Promise((resolve, reject) => {
    python.on('error', reject).stdout.once('data', resolve)
    python.stderr.once('data', (text) => reject(new Error(String(text))))
  })
  const planner = await clientOf(net, 'operator/planner')
  const order = planner.send({ to: ['operator/picker'], payload: { bin: 7 } })
  const [report] = await planner.inbox(Infinity)
  expect(report).toMatchObject({ author: 'operator/picker', cites: [order.id], payload: { picked: { bin: 7 } } })
  expect(String(await printed)).toContain(report.id)

  expect((await sidecar.end('SIGTERM')).status).toBe(0)
  expect(existsSync(access)).toBe(false)
  const acts = (await sealedOf(net, 'operator/picker')).filter(({ kind }) => kind !== 'heartbeat')
  expect(acts).toMatchObject([{ id: report.id }, { kind: 'receipt', cites: [order.id] }])
})

test('the sidecar answers as its description says, and names what is wrong with a request', async () => {
  const net = await testNetwork()
  await enrol(net, 'operator/picker')
  const app = createSidecar(await clientOf(net, 'operator/picker'), 'token')
  const headers = { authorization: 'Bearer token', 'content-type': 'application/json' }
  const call = async (url: string, payload?: string) =>
    (await app.inject({ url, headers, payload, method: payload ? 'POST' : 'GET' })).json()

  const message = '{"to": "operator/picker", "payload": null, "key": "k", "until": "sealed"}'
  const sent = AGENT_ROUTES.send.answer.parse(await call('/v1/messages', message))
  expect(sent.status).toBe('sealed')
  expect(await call('/v1/messages', message)).toEqual(sent)
  expect(AGENT_ROUTES.proof.answer.parse(await call(`/v1/proof/${sent.id}`)).index).toBe(sent.index)
  expect(AGENT_ROUTES.inbox.answer.parse(await call('/v1/inbox?wait=30000')).messages).toMatchObject([{ id: sent.id }])
  expect(AGENT_ROUTES.status.answer.parse(await call('/v1/status')).unsealed).toBe(0)

  for (const [body, cause] of [
    ['{"kind": "shout"}', 'kind'],
    ['{"payload": 12345678901234567890}', 'too large to keep exactly'],
    ['{"time": "2026-03-01T14:05:10"}', 'with its zone'],
    ['{', 'not valid JSON'],
  ]) {
    expect((await call('/v1/messages', body)).error.message).toContain(cause)
  }
  expect((await call('/v1/nothing')).error.code).toBe('not-found')
})

test.each([
  ['keeper', KEEPER_ROUTES],
  ['agent', AGENT_ROUTES],
])('the OpenAPI description of the %s is valid, and has every route', async (server, routes) => {
  const { json } = await run('openapi', server, '--json')
  expect(await new Validator().validate(structuredClone(json))).toEqual({ valid: true })
  for (const [name, { path, method }] of Object.entries(routes))
    expect(json.paths[path][method.toLowerCase()].operationId).toBe(name)
  expect(json.paths['/v1/inbox'].get.parameters).toContainEqual(
    expect.objectContaining({ name: 'wait', schema: expect.objectContaining({ maximum: 30_000 }) }),
  )
})
