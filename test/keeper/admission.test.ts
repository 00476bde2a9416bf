import { expect, test, vi } from 'vitest'
import { encodeFrame } from '../../keeper/peers/frames.js'
import { checkPromise } from '../../protocol/agreement/promise.js'
import { decodeCbor, encodeCbor } from '../../protocol/encoding/cbor.js'
import { LIMITS } from '../../protocol/limits.js'
import { decodeMessage, signMessage } from '../../protocol/record/message.js'
import { encodeBatch } from '../../protocol/record/submission.js'
import { draftMotion, enact } from '../../protocol/registry/motion.js'
import { differences, flipBit, startKeepers } from '../support/keepers.js'

const causes = ({ results }) => results.map(({ status, code, retry }) => (code ? `${code} ${retry}` : status))

test('each kind of bad input is refused with its cause, and stores nothing', async () => {
  const net = await startKeepers(1)
  const good = net.report()
  const resigned = (changes) => ({
    body: signMessage({ ...good.message, ...changes }, net.world.identity('k0/a').signer).bytes,
    payload: good.payload,
  })
  const cases = [
    ['malformed false', { body: new Uint8Array(), payload: null }],
    ['malformed false', { body: good.body.subarray(0, 60), payload: null }],
    ['malformed false', { ...good, body: encodeCbor(decodeCbor(good.body, 'it', 1e6).slice(0, -1)) }],
    ['too-large false', { body: new Uint8Array(70_000), payload: null }],
    ['bad-signature false', { ...good, body: flipBit(good.body) }],
    ['no-payload false', { ...good, payload: null }],
    ['wrong-payload false', { ...good, payload: flipBit(good.payload) }],
    ['wrong-network false', resigned({ network: '11'.repeat(32) })],
    ['not-allowed false', resigned({ subject: 'someone else' })],
    ['unknown-author true', resigned({ author: 'k0/stranger' })],
    ['unknown-citation true', resigned({ cites: ['22'.repeat(32)], needs: 1 })],
    ['future-time true', resigned({ time: net.timeline.now + 60_000 })],
    ['refused-motion false', net.clients.motion([{ type: 'revoke', name: 'k0/stranger' }])],
  ]
  const before = net.hosts[0].disk.copy()
  const answer = await net.submit(cases.map(([, submission]) => submission))
  expect(causes(answer)).toEqual(cases.map(([cause]) => cause))
  expect(answer.promise).toBeNull()
  await net.timeline.pass(1_000)
  expect([differences(before, net.hosts[0].disk), net.keeper().status().pending]).toEqual([[], 0])
})

test('a copy with a bad signature never blocks the genuine message, nor passes for it', async () => {
  const net = await startKeepers()
  const good = net.report()
  const forged = { ...good, body: flipBit(good.body) }
  expect(causes(await net.submit([forged]))).toEqual(['bad-signature false'])
  expect(causes(await net.submit([forged, good, forged]))).toEqual([
    'bad-signature false',
    'accepted',
    'bad-signature false',
  ])
  await net.seal([good])
  expect(causes(await net.submit([forged, good]))).toEqual(['bad-signature false', 'sealed'])
})

test('what cites a forgery in its own batch is not accepted', async () => {
  const net = await startKeepers(1)
  const first = net.report()
  const second = net.report('k0/b', { cites: [first.message.id] })
  const forged = { ...first, body: flipBit(first.body) }
  expect(causes(await net.submit([forged, second]))).toEqual(['bad-signature false', 'unknown-citation true'])
  const [a, b] = await net.seal([first, second])
  expect(b).toBe(a + 1)
})

test('the promise covers what is accepted, each time that it is sent', async () => {
  const net = await startKeepers()
  net.isolate(0)
  const good = net.report()
  for (let time = 0; time < 2; time++) {
    const { promise } = await net.submit([good, { body: new Uint8Array(), payload: null }])
    expect(checkPromise(promise, net.world.network.id, net.world.cardOf('k0')).ids).toEqual([good.message.id])
  }
  expect(net.keeper().status().pending).toBe(1)
})

test('a message dated ahead is taken once its time is near', async () => {
  const net = await startKeepers(1)
  const early = net.clients.sign('k0/a', { kind: 'heartbeat' }, net.timeline.now + 20_000)
  expect(causes(await net.submit([early]))).toEqual(['future-time true'])
  await net.timeline.pass(16_000)
  await net.seal([early])
})

test('a flooding author meets its quota, while others go on and it can still be revoked', async () => {
  const net = await startKeepers(4, { poolMessages: 8, stakeholderShare: 1, authorShare: 0.5 })
  net.isolate(0)
  const flood = (author) => Array.from({ length: 5 }, () => net.report(author))
  expect(causes(await net.submit(flood('k0/a')))).toEqual([...Array(4).fill('accepted'), 'quota true'])
  expect(causes(await net.submit(flood('k0/b').slice(0, 4)))).toEqual(Array(4).fill('accepted'))
  expect(causes(await net.submit([net.clients.motion([{ type: 'revoke', name: 'k0/a' }])]))).toEqual(['accepted'])
  expect(net.keeper().counters.refused).toEqual(new Map([['quota', 1]]))
})

test("one keeper's gossip cannot take the room of another's clients", async () => {
  const net = await startKeepers(4, { poolMessages: 8, authorShare: 0.5 })
  const { publicKey: key } = net.world.identity('k1/d').signer
  const motion = draftMotion([{ type: 'enrol', name: 'k1/d', key, role: 'principal' }], LIMITS.time)
  await net.seal([{ body: enact(motion, net.world.identity('k1'), net.timeline.now).bytes, payload: null }], 1)
  await net.rest()
  net.isolate(1)
  const content = encodeBatch(Array.from({ length: 20 }, () => net.report('k0/a')))
  net.keeper(1).receive(encodeFrame({ kind: 'messages', content }, 0), net.world.cardOf('k0').key)
  await net.timeline.pass(1_000)
  expect(net.keeper(1).status().pending).toBe(8)
  const own = Array.from({ length: 5 }, () => net.report('k1/d'))
  expect(causes(await net.submit(own, 1))).toEqual([...Array(4).fill('accepted'), 'quota true'])
})

test('with gossip in arrears, clients get one turn in a round of the keepers, and never none', async () => {
  const net = await startKeepers()
  net.isolate(0)
  const keeper = net.keeper()
  vi.spyOn(keeper.parts.context.wire, 'connected').mockReturnValue(
    ['k1', 'k2', 'k3'].map((name) => net.world.cardOf(name).key),
  )
  const full = (author) => Array.from({ length: 512 }, () => net.report(author))
  const frames = Array.from({ length: 8 }, () =>
    encodeFrame({ kind: 'messages', content: encodeBatch(full('k0/a')) }, 0),
  )
  for (const frame of frames) keeper.receive(frame, net.world.cardOf('k1').key)
  await net.submit([net.report('k0/b')])
  // The first frame was taken as it came, and the next four go before the client.
  expect(keeper.unsealed().findIndex(({ body }) => decodeMessage(body).author === 'k0/b')).toBe(5 * 512)
})

test.each([{ queueBytes: 1_000 }, { queueMessages: 3 }])(
  'a queue that is full (%j) refuses at once, and loses nothing that it took',
  async (limits) => {
    const net = await startKeepers(1, limits)
    const answers = await net.timeline.settle(
      Promise.all(Array.from({ length: 10 }, () => net.keeper().submit([net.report()]))),
    )
    expect(new Set(answers.flatMap(causes))).toEqual(new Set(['accepted', 'overloaded true']))
    await net.rest()
    expect(net.keeper().counters.messagesSealed).toBe(net.keeper().counters.accepted)
  },
)

test('each keeper verifies each signature once, and an epoch takes few synced writes', async () => {
  const net = await startKeepers()
  const before = net.hosts.map(({ keeper }) => ({ ...keeper.counters }))
  const batch = Array.from({ length: 300 }, () => net.report())
  await net.timeline.settle(Promise.all([0, 1].map((i) => net.keeper(i).submit(batch))))
  await net.rest()
  for (const [i, { keeper }] of net.hosts.entries()) {
    const gained = (counter) => keeper.counters[counter] - before[i][counter]
    expect([gained('signaturesVerified'), gained('messagesSealed')]).toEqual([300, 300])
    expect(gained('syncedWrites')).toBeLessThanOrEqual(1 + 4 * gained('epochsSealed'))
  }
})

test.each([
  ['revoke', 'revoked-author', 'unsealable-citation false'],
  ['rotate', 'rotated-key', 'unknown-citation true'],
])('a message that a %s overtakes is kept, and its lookup gives the cause', async (type, code, citing) => {
  const net = await startKeepers()
  const { signer } = net.world.identity('k0/a', 1)
  net.isolate(3)
  const first = net.report('k0/a')
  const second = net.report('k0/b', { cites: [first.message.id] })
  const bystander = net.report('k0/c')
  const ids = [first, second, bystander].map(({ message }) => message.id)
  await net.submit([first, second, bystander], 3)
  await net.enact({ type, name: 'k0/a', ...(type === 'rotate' && { key: signer.publicKey }) })
  net.isolate()
  await net.rest()
  await net.restart(3)
  expect(causes({ results: await net.lookup(ids, 3) })).toEqual([`${code} false`, citing, 'sealed'])
  expect(causes(await net.submit([second], 3))).toEqual([citing])
  if (type === 'rotate') await net.seal([{ ...first, body: signMessage(first.message, signer).bytes }, second], 3)
})
