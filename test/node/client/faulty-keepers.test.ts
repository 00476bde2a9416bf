import { cpSync, rmSync } from 'node:fs'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { RegistryFollower } from '../../../node/client/registry-follower.js'
import { signPromise } from '../../../protocol/agreement/promise.js'
import { toBase64 } from '../../../protocol/encoding/bytes.js'
import { decodeMessage } from '../../../protocol/record/message.js'
import { STREAM_START, signNext } from '../../../protocol/record/stream.js'
import { decodeBatch } from '../../../protocol/record/submission.js'
import { proxyOf } from '../../support/keeper-proxy.js'
import { sharedNetwork } from '../../support/network.js'
import { clientOf, enrolMany, equivocationsIn, sealedOf, untilSealed } from '../../support/recording.js'
import { until } from '../../support/until.js'

let net: Awaited<ReturnType<typeof sharedNetwork>>
let nextName: () => string
beforeAll(async () => {
  net = await sharedNetwork({ keepers: 4, heartbeatMs: 60_000 })
  nextName = await enrolMany(net, 25)
})
afterAll(() => net.close())

const OTHERS = ['vendor-a', 'vendor-b', 'insurer']
const idsIn = (body) => decodeBatch(new Uint8Array(body)).map((each) => decodeMessage(each.body).id)
const outboxOf = (name) => `${net.keyFile(name)}.outbox`

/** An author with one sealed message. */
async function author() {
  const name = nextName()
  const client = await clientOf(net, name)
  await client.send({ payload: 'first' }).sealed
  await client.close()
  return name
}

async function behindLiar(meddle, name?) {
  return clientOf(net, name ?? (await author()), { keepers: [await proxyOf(net, 'operator', meddle), ...OTHERS] })
}

async function promiseAndDrop(body, signer = 'operator') {
  const ids = idsIn(body)
  const promise = signPromise(ids, { ...(await net.identity(signer)), name: 'operator' }, Date.now())
  return { results: ids.map((id) => ({ id, status: 'accepted' })), promise: toBase64(promise) }
}

test('a promise that is not kept sends the message to another keeper', async () => {
  const client = await behindLiar(({ path, body }) => (path === '/v1/messages' ? promiseAndDrop(body) : undefined))
  const { id, accepted, sealed } = client.send({})
  await accepted
  // The promise is made to look old, which spares the wait.
  for (const parcel of client.runtime.outbox.parcels.values()) parcel.promisedAt -= 60_000
  await sealed
  expect(client.problems).toContain('not-sealed')
  expect(await client.proof(id)).toMatchObject({ id })
})

test('a promise under another key is no acceptance', async () => {
  const client = await behindLiar(({ path, body }) =>
    path === '/v1/messages' ? promiseAndDrop(body, 'insurer') : undefined,
  )
  await client.send({}).sealed
  expect(client.problems).toContain('bad-signature')
})

test('one keeper that calls messages sealed, with the proof of another, does not make the client drop them', async () => {
  const name = await author()
  const [first] = await untilSealed(net, name, 1)
  const sealed = (ids) => ids.map((id) => ({ id, status: 'sealed', index: 1 }))
  const client = await behindLiar(({ path, body }) => {
    if (path === '/v1/messages') return { results: sealed(idsIn(body)), promise: null }
    if (path === '/v1/lookup') return { results: sealed(JSON.parse(body).ids) }
    return path.startsWith('/v1/proof/') ? net.link('operator').proof(first.id) : undefined
  }, name)
  const ids = [1, 2, 3, 4].map((payload) => client.send({ payload }).id)
  await client.flush()
  expect(client.problems).toContain('bad-proof')
  expect((await sealedOf(net, name)).slice(1).map(({ id }) => id)).toEqual(ids)
})

test("one keeper's refusal loses nothing", async () => {
  const refusal = { status: 'refused', code: 'malformed', message: 'no', retry: false }
  const client = await behindLiar(({ path, body }) =>
    path === '/v1/messages' ? { results: idsIn(body).map((id) => ({ id, ...refusal })), promise: null } : undefined,
  )
  await expect(client.send({}).sealed).resolves.toHaveProperty('index')
})

test('a keeper that has no room is passed over, and the order holds', async () => {
  const refusal = { status: 'refused', code: 'quota', message: 'no room', retry: true }
  const client = await behindLiar(({ path, body }) =>
    path === '/v1/messages' ? { results: idsIn(body).map((id) => ({ id, ...refusal })), promise: null } : undefined,
  )
  const [first, second] = await Promise.all([client.send({}).sealed, client.send({}).sealed])
  expect(first.index).toBeLessThan(second.index)
  expect(client.problems).toContain('busy')
  expect(client.problems).not.toContain('put-off')
})

test('a keeper that says Retry-After is left alone for that long', async () => {
  let asked = 0
  const busy = ({ path }) =>
    path === '/v1/messages' && ++asked ? new Response('', { status: 503, headers: { 'retry-after': '60' } }) : undefined
  const client = await behindLiar(busy)
  for (let i = 0; i < 3; i++) await client.send({}).sealed
  expect(asked).toBe(1)
})

test('a forged, altered or misdelivered message is dropped, and the genuine one still arrives', async () => {
  const [sender, name] = [nextName(), nextName()]
  const planner = await clientOf(net, sender)
  const draft = { kind: 'command' as const, cites: [planner.mandate], to: [name], payload: 'forged' }
  const identity = await net.identity(sender)
  const lies = [
    signNext({ ...(await net.identity('operator')), name: sender }, STREAM_START, draft, 1),
    signNext(identity, STREAM_START, { ...draft, to: ['operator/other'] }, 1),
    { ...signNext(identity, STREAM_START, draft, 1), payload: Uint8Array.of(1) },
  ].map(({ body, payload }) => ({ body: toBase64(body), payload: toBase64(payload) }))
  const vehicle = await behindLiar(
    ({ path }) => (path.startsWith('/v1/inbox') ? { messages: lies, cursor: '1' } : undefined),
    name,
  )
  await vehicle.inbox()
  await until(() => vehicle.problems.filter((code) => code === 'bad-delivery').length >= lies.length)
  planner.send({ to: [name], payload: 'genuine' })
  expect((await vehicle.inbox(Infinity)).map(({ payload }) => payload)).toEqual(['genuine'])
})

test('a registry with a change left out, or without a seal, is not taken', async () => {
  await net.enrol([{ name: 'operator/latecomer' }])
  const whole = await net.link('operator').registry(0)
  const lines = whole.checkpoint.trimEnd().split('\n')
  for (const [answer, code] of [
    [{ ...whole, changes: whole.changes.slice(1) }, 'broken-registry'],
    [{ ...whole, changes: whole.changes.slice(0, -1) }, 'broken-registry'],
    [{ ...whole, head: whole.changes[0] }, 'bad-proof'],
    [{ ...whole, checkpoint: `${lines.slice(0, 6).join('\n')}\n` }, 'not-sealed'],
  ]) {
    const follower = new RegistryFollower(net.network)
    await expect(follower.sync({ name: 'liar', registry: async () => answer })).rejects.toMatchObject({ code })
    expect(follower.registry.head).toBe(0)
  }
})

test('a keeper cannot tear a gap in a stream by overstating it', async () => {
  const client = await behindLiar(({ path }) => (path === '/v1/stream' ? { seq: 99, time: 1, body: null } : undefined))
  await client.send({}).sealed
  expect((await sealedOf(net, client.name)).map(({ seq }) => seq)).toEqual([1, 2])
})

/** Signs a message that one keeper promises and keeps to itself. Gives the way to bring it out. */
async function withhold(name: string) {
  let withheld: Buffer | undefined
  const hoard = await proxyOf(net, 'operator', ({ path, body }) => {
    if (path !== '/v1/messages') return undefined
    withheld = body
    return promiseAndDrop(body)
  })
  const client = await clientOf(net, name, { keepers: [hoard] })
  await client.send({ payload: 'withheld' }).accepted
  await client.close(0)
  return () => net.link('operator').submit(decodeBatch(new Uint8Array(withheld)))
}

const backUp = (name: string) => cpSync(outboxOf(name), `${outboxOf(name)}.old`, { recursive: true })
const lose = (name: string) => rmSync(outboxOf(name), { recursive: true })

test.each([
  ['lost', 'outbox-behind', lose],
  ['restored', 'outbox-copied', (name) => cpSync(`${outboxOf(name)}.old`, outboxOf(name), { recursive: true })],
  ['partly restored', 'outbox-copied', (name) => cpSync(`${outboxOf(name)}.old/journal`, `${outboxOf(name)}/journal`)],
])('a %s outbox makes no equivocator, though a keeper has held a message back', async (_how, problem, mishap) => {
  const name = await author()
  backUp(name)
  const bringOut = await withhold(name)
  mishap(name)

  const after = await clientOf(net, name)
  await after.send({ payload: 'after the loss' }).sealed
  await bringOut()
  const stream = await untilSealed(net, name, 3)
  expect(new Set(stream.map(({ seq }) => seq)).size).toBe(3)
  expect(after.problems).toContain(problem)
  expect(await equivocationsIn(net)).toEqual([])
})

test('after a restart nothing leaves on the word of two keepers in four, of which one may lie and one lag', async () => {
  const name = await author()
  let isUp = false
  const flaky = (keeper) => proxyOf(net, keeper, () => (isUp ? undefined : Promise.reject(new Error('down'))))
  const keepers = ['operator', 'vendor-a', await flaky('vendor-b'), await flaky('insurer')]
  const client = await clientOf(net, name, { keepers })
  const sent = client.send({})
  await until(() => client.problems.includes('unreachable'))
  expect(client.runtime.outbox.parcels.get(sent.id).wasAccepted).toBe(false)
  isUp = true
  await sent.sealed
  expect((await sealedOf(net, name)).map(({ seq }) => seq)).toEqual([1, 2])
})

test('an old copy of an outbox, used while no keeper answers, has its messages signed again at a safe place', async () => {
  const name = await author()
  backUp(name)
  const current = await clientOf(net, name)
  await current.send({ payload: 'second' }).sealed
  await current.close()

  const down = await proxyOf(net, 'operator', () => Promise.reject(new Error('down')))
  const outbox = `${outboxOf(name)}.old`
  const offline = await clientOf(net, name, { outbox, keepers: [down] })
  const { id } = offline.send({ payload: 'offline' })
  offline.send({ payload: 'reply', cites: id })
  await offline.close(0)
  const online = await clientOf(net, name, { outbox })
  online.send({ payload: 'by its old id', cites: id })
  await online.flush()

  const stream = await sealedOf(net, name)
  expect(stream.map(({ payload }) => payload)).toEqual(['first', 'second', 'offline', 'reply', 'by its old id'])
  expect(stream[3]).toMatchObject({ seq: stream[2].seq + 1, cites: [stream[2].id] })
  expect(stream[4].cites).toEqual([stream[2].id])
  expect(await equivocationsIn(net)).toEqual([])
})

test('after a lost outbox, orders from before the loss are not carried out again', async () => {
  const [sender, name] = [nextName(), nextName()]
  const [planner, vehicle] = [await clientOf(net, sender), await clientOf(net, name)]
  planner.send({ to: [name], payload: 'old' })
  const [receipt] = vehicle.acknowledge((await vehicle.inbox(Infinity)).map(({ id }) => id))
  await receipt.sealed
  await vehicle.close()
  lose(name)
  const again = await clientOf(net, name)
  planner.send({ to: [name], payload: 'new' })
  expect((await again.inbox(Infinity)).map(({ payload }) => payload)).toEqual(['new'])
})
