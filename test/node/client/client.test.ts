import { afterAll, beforeAll, expect, test } from 'vitest'
import { KEEPER_LIMITS } from '../../../keeper/limits.js'
import type { Received } from '../../../node/client/index.js'
import { CLIENT_LIMITS } from '../../../node/client/limits.js'
import { signerFromSeed } from '../../../protocol/crypto/signature.js'
import { proxyOf } from '../../support/keeper-proxy.js'
import { sharedNetwork } from '../../support/network.js'
import { clientOf, enrolMany, sealedOf, untilSealed } from '../../support/recording.js'
import { until } from '../../support/until.js'

let net: Awaited<ReturnType<typeof sharedNetwork>>
let nextName: () => string
beforeAll(async () => {
  net = await sharedNetwork()
  nextName = await enrolMany(net, 25)
})
afterAll(() => net.close())

const agent = (options = {}) => clientOf(net, nextName(), options)

test('a first command cites the mandate, and is stored, accepted and sealed with a proof', async () => {
  const planner = await agent()
  const sent = planner.send({ payload: 'go' })
  await Promise.all([sent.stored, sent.accepted])
  const { index } = await sent.sealed
  expect(await planner.proof(sent.id)).toMatchObject({ id: sent.id, index, cosigners: ['operator'] })
  expect(await sealedOf(net, planner.name)).toMatchObject([
    { id: sent.id, seq: 1, cites: [planner.mandate], payload: 'go' },
  ])
  expect(planner.unsealed).toBe(0)
})

test('what a handler sends cites the message in hand, which was acknowledged first', async () => {
  const [planner, vehicle] = [await agent(), await agent()]
  const orders = ['left', 'right'].map((payload) => planner.send({ to: [vehicle.name], payload }).id)
  let handled = 0
  void vehicle.receive(async ({ payload }) => {
    await new Promise(setImmediate)
    vehicle.send({ kind: 'report', payload })
    handled++
  })
  await until(() => handled === 2)
  vehicle.send({ payload: 'on my own' })
  await vehicle.flush()
  const stream = await sealedOf(net, vehicle.name)
  expect(stream[0].kind).toBe('receipt')
  expect(stream.filter(({ kind }) => kind === 'receipt').flatMap(({ cites }) => cites)).toEqual(orders)
  expect(stream.filter(({ kind }) => kind !== 'receipt').map(({ payload, cites }) => [payload, cites])).toEqual([
    ['left', [orders[0]]],
    ['right', [orders[1]]],
    ['on my own', [vehicle.mandate]],
  ])
})

test('after a restart only the message whose handler failed comes again, with no second receipt', async () => {
  const [planner, vehicle] = [await agent(), await agent()]
  const ids = ['done', 'fails'].map((payload) => planner.send({ to: [vehicle.name], payload }).id)
  const failing = vehicle.receive(({ payload }) => (payload === 'fails' ? Promise.reject(new Error('jammed')) : null))
  await expect(failing).rejects.toThrow('jammed')
  await vehicle.close()

  const again = await clientOf(net, vehicle.name)
  const seen: Received[] = []
  void again.receive((message) => seen.push(message))
  await until(() => seen.length > 0)
  await again.flush()
  expect(seen.map(({ payload }) => payload)).toEqual(['fails'])
  expect((await sealedOf(net, vehicle.name)).flatMap(({ cites }) => cites)).toEqual(ids)
})

test('a key makes a second send sign nothing, in a later run too', async () => {
  const first = await agent()
  const { id } = first.send({ key: 'order 7' })
  expect(first.send({ key: 'order 7' }).id).toBe(id)
  await first.close()
  const second = await clientOf(net, first.name)
  expect(await second.send({ key: 'order 7' }).sealed).toMatchObject({ id })
  expect(await sealedOf(net, first.name)).toHaveLength(1)
})

test('an idle client signs heartbeats, with no gap between them', async () => {
  const { name } = await agent({ heartbeatMs: 10 })
  const stream = await untilSealed(net, name, 3)
  expect(stream.map(({ kind, seq }) => [kind, seq])).toEqual(stream.map((_, i) => ['heartbeat', i + 1]))
})

test('an encrypted payload opens for its recipient, and is on the record only as an envelope', async () => {
  const [planner, vehicle] = [await agent(), await agent()]
  await planner.close()
  const author = await clientOf(net, planner.name)
  await author.send({ to: [vehicle.name], payload: { pin: 4711 }, readers: ['operator'] }).sealed
  expect(await vehicle.inbox(Infinity)).toMatchObject([{ payload: { pin: 4711 }, unreadable: null }])
  expect((await sealedOf(net, author.name))[0]).not.toHaveProperty('payload')
  expect(() => author.send({ payload: 1, readers: ['operator/nobody'] })).toThrow('operator/nobody is not enrolled')
})

test('a message that no keeper would take is refused before it uses a place', async () => {
  const planner = await agent()
  expect(() => planner.send({ payload: { at: new Date() } as never })).toThrow('only JSON values')
  expect(() => planner.send({ subject: 'someone' })).toThrow('not enrolled as a bridge')
  expect(() => planner.send({ time: Date.now() + 86_400_000 })).toThrow('still to come')
  expect(() => planner.send({ paylod: 1 } as never)).toThrow('paylod is not a field')
  expect(() => planner.send({ payload: Buffer.from('raw') } as never)).toThrow('base64')
  expect(() => planner.acknowledge(['0'.repeat(64)])).toThrow('not in the inbox')
  await planner.send({}).sealed
  expect(await sealedOf(net, planner.name)).toMatchObject([{ seq: 1 }])
})

test('one name stands for a list of one, and a short name is pointed out', async () => {
  const [vehicle, planner] = [await agent(), await agent()]
  const { id } = planner.send({ to: vehicle.name, cites: planner.mandate })
  expect(await vehicle.inbox(Infinity)).toMatchObject([{ id, to: [vehicle.name], cites: [planner.mandate] }])
  expect(planner.problems).not.toContain('short-name')
  planner.send({ to: vehicle.name.replace('operator/', '') })
  expect(planner.problems).toContain('short-name')
})

test('a revoked author learns that its message is refused', async () => {
  const planner = await agent()
  await net.enact([{ type: 'revoke', name: planner.name }])
  const sent = planner.send({})
  await expect(sent.accepted).rejects.toMatchObject({ code: 'revoked-author' })
  await expect(planner.flush()).rejects.toMatchObject({ code: 'revoked-author' })
  expect(planner.unsealed).toBe(0)
})

test('what was unsealed when the key was rotated is sealed under the new key, with the same id', async () => {
  const before = await agent()
  await before.close()
  const down = await proxyOf(net, 'operator', () => Promise.reject(new Error('down')))
  const offline = await clientOf(net, before.name, { keepers: [down] })
  const { id } = offline.send({ payload: 'signed under the old key' })
  await offline.close(0)
  const { name } = before
  const signer = signerFromSeed(new Uint8Array(32).fill(7))
  await net.enact([{ type: 'rotate', name, key: signer.publicKey }])
  await (await clientOf(net, name, { key: { name, signer }, outbox: `${net.keyFile(name)}.outbox` })).flush()
  expect(await sealedOf(net, name)).toMatchObject([{ id, payload: 'signed under the old key' }])
})

test('a message that cites what nobody holds delays no other, and outlasts the run', async () => {
  const planner = await agent()
  const stuck = planner.send({ cites: ['1'.repeat(64)] })
  await planner.send({}).sealed
  await planner.close(0)
  await expect(stuck.sealed).rejects.toMatchObject({ code: 'not-sealed' })
  expect((await clientOf(net, planner.name)).unsealed).toBe(1)
})

test('an outbox takes one process, and one author', async () => {
  const [one, other] = [await agent(), await agent()]
  await expect(clientOf(net, one.name)).rejects.toMatchObject({ code: 'outbox-in-use' })
  await one.close()
  const outbox = `${net.keyFile(one.name)}.outbox`
  await expect(clientOf(net, other.name, { outbox })).rejects.toMatchObject({ code: 'wrong-outbox' })
})

test("a backlog beyond its author's quota is sealed in order, and no keeper has to refuse any of it", async () => {
  const planner = await agent()
  const sent = [planner.send({})]
  while (sent.length <= KEEPER_LIMITS.poolMessages * KEEPER_LIMITS.authorShare)
    sent.push(planner.send({ cites: sent.at(-1).id }))
  const { runtime } = planner
  // No seal is seen until the client has stopped handing over, as when keepers are slower than it is.
  const [link] = runtime.keepers.links
  const lookup = link.lookup.bind(link)
  const isFull = sent[CLIENT_LIMITS.underWayMessages - 1].accepted
  let acceptedUnseen = 0
  link.lookup = async (...args) => {
    await isFull
    const answer = await lookup(...args)
    acceptedUnseen ||= [...runtime.outbox.parcels.values()].filter(({ wasAccepted }) => wasAccepted).length
    return answer
  }
  const indexes = (await Promise.all(sent.map(({ sealed }) => sealed))).map(({ index }) => index)
  expect(indexes).toEqual(indexes.toSorted((a, b) => a - b))
  expect(acceptedUnseen).toBe(CLIENT_LIMITS.underWayMessages)
  expect(planner.problems.filter((code) => code === 'busy' || code === 'put-off')).toEqual([])
})
