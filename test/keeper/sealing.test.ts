import { ed25519 } from '@noble/curves/ed25519.js'
import { bytesToNumberLE, numberToBytesLE } from '@noble/curves/utils.js'
import { sha512 } from '@noble/hashes/sha2.js'
import { expect, test } from 'vitest'
import { Rows } from '../../keeper/log/rows.js'
import { decodeFrame, encodeFrame } from '../../keeper/peers/frames.js'
import { KEYS } from '../../keeper/store/keys.js'
import { joinBytes } from '../../protocol/encoding/bytes.js'
import { decodeLeaf } from '../../protocol/record/leaf.js'
import { signatureCheckOf, signMessage } from '../../protocol/record/message.js'
import { encodePayload } from '../../protocol/record/payload.js'
import { MemoryLog } from '../../simulations/memory-log.js'
import { Byzantine } from '../../simulations/network/byzantine.js'
import { CALM } from '../../simulations/network/mesh.js'
import { holdsBytes, startKeepers } from '../support/keepers.js'

const epochAt = (net, i) => net.keeper(i).status().epoch

function corrupt(net, i, misconduct) {
  net.hosts[i].isHonest = false
  net.hosts[i].conduct = new Byzantine(net.world, net.hosts[i], misconduct)
}

test('a minority seals nothing, a majority goes on, and both end with one log', async () => {
  const net = await startKeepers()
  net.isolate(0, 1)
  const start = epochAt(net, 0)
  await net.submit([net.report()], 0)
  await net.submit([net.report()], 3)
  await net.timeline.pass(20_000)
  expect([0, 1, 2, 3].map((i) => epochAt(net, i))).toEqual(Array(4).fill(start))
  net.isolate(3)
  await net.seal([net.report()])
  expect(epochAt(net, 3)).toBe(start)
  net.isolate()
  await net.rest()
  expect(net.keeper(3).counters.messagesSealed).toBe(4)
})

test('with all gossip lost, requests alone seal', async () => {
  const net = await startKeepers()
  net.world.mesh.weather = { ...CALM, starves: (traffic) => traffic !== 'request' }
  await net.seal([net.report()])
  await net.rest()
  expect(net.keeper(1).counters.messagesSealed).toBe(2)
})

test('a censor keeps nothing out for a rotation, though only one keeper holds the message', async () => {
  const net = await startKeepers()
  corrupt(net, 1, 'censoring')
  net.world.mesh.weather = { ...CALM, starves: (traffic) => traffic === 'messages' }
  for (let time = 0; time < 6; time++) {
    const before = epochAt(net, 0)
    await net.seal([net.report()], [0, 3, 2][time % 3])
    expect(epochAt(net, 0) - before).toBeLessThanOrEqual(4)
    await net.rest()
  }
  expect(net.keeper(0).counters.messagesFetched).toBeGreaterThan(0)
})

test('a keeper whose clock is an hour ahead cannot date an epoch', async () => {
  const net = await startKeepers()
  net.hosts[1].skewMs = 3_600_000
  for (let time = 0; time < 5; time++) await net.seal([net.report()])
  expect(net.keeper().status().time).toBeLessThanOrEqual(net.timeline.now)
  expect(net.keeper().counters.roundChanges).toBeGreaterThan(0)
})

test('sealing goes on after all clocks ran a year ahead and were put right', async () => {
  const net = await startKeepers()
  for (const skewMs of [3e10, 0]) {
    for (const host of net.hosts) host.skewMs = skewMs
    await net.seal([net.report()])
  }
})

test.each(['silent', 'invalid', 'withholding'])('a keeper that is %s stops nothing', async (misconduct) => {
  const net = await startKeepers()
  corrupt(net, 2, misconduct)
  for (let time = 0; time < 5; time++) await net.seal([net.report()])
  await net.rest()
})

test('a two-faced keeper is named in the sealed registry, once for each kind of proof', async () => {
  const net = await startKeepers()
  corrupt(net, 2, 'two-faced')
  const { registry } = net.keeper()
  for (let time = 0; time < 12; time++) await net.seal([net.report()])
  await net.rest()
  expect(registry.equivocations.names().sort()).toEqual(['k2 ballots', 'k2 roots', 'k2 trees'])
  expect(net.keeper(1).equivocations()).toHaveLength(3)
})

test.each(['unsealed', 'sealed'])('an author that signs a place twice is named, the first being %s', async (first) => {
  const net = await startKeepers()
  const one = net.report()
  const other = signMessage({ ...one.message, seed: 2 }, net.world.identity('k0/a').signer)
  await (first === 'sealed' ? net.seal([one]) : net.submit([one]))
  await net.seal([{ ...one, body: other.bytes }], 1)
  await net.rest()
  expect(net.keeper(3).registry.equivocations.names()).toEqual(['k0/a messages'])
  expect(net.keeper(3).registry.changes.filter(({ refusal }) => refusal)).toEqual([])
})

test('two messages for one place under two keys accuse nobody', async () => {
  const net = await startKeepers(1)
  const one = net.report()
  await net.seal([one])
  const { signer } = net.world.identity('k0/a', 1)
  await net.enact({ type: 'rotate', name: 'k0/a', key: signer.publicKey })
  await net.seal([{ ...one, body: signMessage({ ...one.message, seed: 2 }, signer).bytes }])
  expect(net.keeper().equivocations()).toEqual([])
})

test('frames that are no frames are counted, and change nothing', async () => {
  const net = await startKeepers()
  const from = net.hosts[1].linkKey
  const kinds = ['ballot', 'proposal', 'cosignature', 'messages', 'proof', 'status', 'outline', 'fetch', 'log']
  const frames = [
    new Uint8Array(),
    new Uint8Array(4 << 20),
    ...kinds.map((kind) => encodeFrame({ kind, content: net.world.bytes(45) }, 0)),
  ]
  for (const frame of frames) {
    net.keeper().receive(frame, from)
    await expect(net.keeper().answer(frame, from)).rejects.toMatchObject({ name: 'InputError' })
  }
  await net.seal([net.report()])
  expect(net.keeper().counters.badFrames).toBe(2 * frames.length)
})

test('an erasure takes one payload, leaves its twin, and a keeper that was away catches up over it', async () => {
  const net = await startKeepers()
  net.hosts[3].crash()
  const [secret, shared] = ['secret', 'shared'].map((value) => encodePayload({ form: 'plain', value }))
  const sent = [secret, shared, shared].map((payload) => net.report('k0/a', { payload }))
  const indexes = await net.seal(sent)
  await net.enact({ type: 'erase', indexes: indexes.slice(0, 2), reason: 'asked for' })
  await net.submit(sent)
  await net.restart(3)
  await net.rest()
  for (const { disk } of net.hosts) {
    expect(indexes.map((index) => disk.get(KEYS.payload(index)) !== undefined)).toEqual([false, false, true])
    expect(holdsBytes(disk, secret)).toBe(false)
  }
})

test('a payload that one peer passes off as erased is got from another', async () => {
  const net = await startKeepers()
  net.hosts[3].crash()
  const sent = net.report()
  const [index] = await net.seal([sent])
  corrupt(net, 2, 'withholding')
  net.isolate(2, 3)
  await net.restart(3)
  await net.until(() => new Rows(net.hosts[3].disk).indexOf(sent.message.id))
  expect(decodeLeaf(new Rows(net.hosts[3].disk).row(index).leaf).id).toBe(sent.message.id)
  expect(holdsBytes(net.hosts[3].disk, sent.payload)).toBe(false)
  net.isolate()
  await net.rest()
  expect(holdsBytes(net.hosts[3].disk, sent.payload)).toBe(true)
})

test('a peer that claims to be ahead and then gives nothing does not hold back catch-up', async () => {
  const net = await startKeepers()
  net.hosts[3].crash()
  for (let time = 0; time < 3; time++) await net.seal([net.report()])
  for (const host of net.hosts.slice(0, 2)) {
    const answer = host.answer.bind(host)
    host.answer = (request, from) =>
      decodeFrame(request).kind === 'log' ? new Promise(() => {}) : answer(request, from)
  }
  await net.restart(3)
  await net.rest()
})

test('a proposal dated a year ahead leaves none of its messages in the pool', async () => {
  const net = await startKeepers()
  const epoch = epochAt(net, 0) + 1
  const proposer = epoch % 4
  net.hosts[proposer].skewMs = 3e10
  net.hosts[proposer].isHonest = false
  const ahead = net.clients.sign('k0/a', { kind: 'heartbeat' }, net.timeline.now + 3e10)
  await net.submit([ahead], proposer)
  const other = (proposer + 1) % 4
  await net.until(() => epochAt(net, other) >= epoch)
  expect(net.keeper(other).counters.messagesFetched).toBeGreaterThan(0)
  expect(await net.lookup([ahead.message.id], other)).toMatchObject([{ status: 'unknown' }])
})

test('one motion under a different good signature at each keeper is sealed once, in the first round', async () => {
  const net = await startKeepers()
  const { message } = net.clients.motion([{ type: 'mandate', name: 'k0/a', text: 'drive' }])
  const { scalar, pointBytes } = ed25519.utils.getExtendedPublicKey(new MemoryLog().secretOf('k0'))
  const { BASE, Fn } = ed25519.Point
  const signedWith = (nonce) => {
    const commitment = BASE.multiply(nonce).toBytes()
    const challenge = bytesToNumberLE(sha512(joinBytes([commitment, pointBytes, signatureCheckOf(message).signed])))
    const response = numberToBytesLE(Fn.create(nonce + challenge * scalar), 32)
    return { body: joinBytes([message.bytes.subarray(0, -64), commitment, response]), payload: null }
  }
  net.world.mesh.weather = { ...CALM, starves: (traffic) => traffic === 'messages' }
  const answers = await net.timeline.settle(
    Promise.all(net.hosts.map(({ keeper }, i) => keeper.submit([signedWith(BigInt(i + 2))]))),
  )
  expect(answers.map(({ results }) => results[0].status)).toEqual(Array(4).fill('accepted'))
  await net.rest()
  expect([net.keeper().registry.changes.length, net.keeper().counters.roundChanges]).toEqual([2, 0])
})
