// SIGKILL in mid-stream. Whatever had been acknowledged by then must be sealed, and exactly once.
import { readFileSync } from 'node:fs'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { inOwnProcess, inThisProcess } from '../../../node/keeper/launch.js'
import { bundledCommand } from '../../../scripts/bundled-command.js'
import { Packets, startBroker } from '../../support/fleet.js'
import { sharedNetwork, testNetwork } from '../../support/network.js'
import { clientOf, enrol, equivocationsIn, sealedOf, startService, untilSealed } from '../../support/recording.js'
import { DELEGATION, otlp } from '../../support/spans.js'

let net: Awaited<ReturnType<typeof sharedNetwork>>
beforeAll(async () => {
  net = await sharedNetwork({ epochMs: 100, heartbeatMs: 60_000 })
})
afterAll(() => net.close())

const upTo = (count: number) => Array.from({ length: count }, (_, i) => i)
const isGapless = (stream) =>
  stream
    .map(({ seq }) => seq)
    .sort((a, b) => a - b)
    .every((seq, i) => seq === i + 1)

async function post(url: string, body: unknown, token = '') {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` }
  const answer = await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) })
  if (!answer.ok) throw new Error(await answer.text())
  return answer.json()
}

/** Posts all items with a few in flight. The service is killed after `killAfter` answers, or else stopped. Gives the unanswered. */
async function postUntilKilled(items: number[], send: (item: number) => Promise<unknown>, service, killAfter: number) {
  const queue = [...items]
  const answered = new Set<number>()
  const worker = async () => {
    for (let item = queue.shift(); item !== undefined; item = queue.shift()) {
      await send(item)
      if (answered.add(item).size === killAfter) await service.end('SIGKILL')
    }
  }
  await Promise.allSettled(upTo(6).map(worker))
  if (killAfter === Infinity) expect((await service.end('SIGTERM')).status).toBe(0)
  return items.filter((item) => !answered.has(item))
}

test('a client that is killed again and again loses nothing, repeats nothing, and never equivocates', async () => {
  const flags = await enrol(net, 'operator/agent')
  const told = new Map<number, string>()
  let left = upTo(150)
  for (const killAfter of [30, 45, Infinity]) {
    const sidecar = await startService(['agent', ...flags])
    const { url, token } = JSON.parse(readFileSync(sidecar.json.access, 'utf8'))
    const send = async (n: number) =>
      told.set(n, (await post(`${url}/v1/messages`, { payload: n, key: `n${n}` }, token)).id)
    left = await postUntilKilled(left, send, sidecar, killAfter)
    expect(left.length > 0).toBe(killAfter < Infinity)
  }
  const commandsIn = (stream) => stream.filter(({ kind }) => kind === 'command')
  const stream = await untilSealed(net, 'operator/agent', (all) => commandsIn(all).length >= 150)
  expect(
    commandsIn(stream)
      .map(({ id }) => id)
      .sort(),
  ).toEqual([...told.values()].sort())
  expect(isGapless(stream)).toBe(true)
  expect(await equivocationsIn(net)).toEqual([])
})

test('a killed OTLP bridge keeps every span that it had answered for', async () => {
  const flags = [...(await enrol(net, 'operator/bridge', 'bridge')), '--listen', '0', '--settle', '0']
  const spans = upTo(12).flatMap((trace) => DELEGATION.map((span) => ({ ...span, trace: trace + 1 })))
  let left = upTo(spans.length)
  for (const killAfter of [33, Infinity]) {
    const bridge = await startService(['bridge', 'otlp', ...flags])
    const send = async (i: number) => post(bridge.json.url, otlp([spans[i]]))
    left = await postUntilKilled(left, send, bridge, killAfter)
  }
  const stepsIn = (stream) =>
    stream.flatMap(({ payload }) => (payload ? `${payload.span.traceId} ${payload.span.spanId} ${payload.type}` : []))
  const steps = stepsIn(await untilSealed(net, 'operator/bridge', (all) => stepsIn(all).length >= 96))
  expect([steps.length, new Set(steps).size]).toEqual([96, 96])
})

test('a killed fleet bridge still joins a state to the order before, and says that it was not listening', async () => {
  const { url, publish } = await startBroker()
  const command = ['bridge', 'vda5050', ...(await enrol(net, 'operator/fleet-bridge', 'bridge')), '--broker', url]
  const fleet = new Packets(3)
  const actsIn = (stream) => stream.filter(({ kind }) => kind !== 'heartbeat')
  const sealed = (count: number) =>
    untilSealed(net, 'operator/fleet-bridge', (all) => actsIn(all).length >= count).then(actsIn)
  const first = await startService(command)
  await publish(...fleet.order('a', 1))
  await sealed(1)
  await first.end('SIGKILL')
  await startService(command)
  await publish(...fleet.state({ orderId: 'a' }))
  const [order, deaf, receipt] = await sealed(4)
  expect(deaf.payload).toEqual({ type: 'not-listening' })
  expect(deaf.seq).toBeGreaterThan(order.seq + 1)
  expect(receipt).toMatchObject({ kind: 'receipt', cites: [order.id] })
})

test("when a client's keeper is killed, all that it had accepted is sealed by the others, in order", async () => {
  const launch = (name, ...rest) => (name === 'operator' ? inOwnProcess(bundledCommand) : inThisProcess)(name, ...rest)
  const net = await testNetwork({ keepers: 4, launch })
  await enrol(net, 'operator/agent')
  const client = await clientOf(net, 'operator/agent')
  const sent = upTo(100).map((payload) => client.send({ payload }))
  await sent[99].accepted
  await net.kill('operator')
  for (const payload of upTo(100)) sent.push(client.send({ payload, cites: [sent[payload].id] }))
  await client.flush()
  const stream = await sealedOf(net, 'operator/agent')
  expect(stream.map(({ id }) => id).sort()).toEqual(sent.map(({ id }) => id).sort())
  expect(isGapless(stream)).toBe(true)
})
