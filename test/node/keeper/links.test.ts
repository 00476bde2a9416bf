import { randomBytes } from 'node:crypto'
import { multiaddr } from '@multiformats/multiaddr'
import { pino } from 'pino'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { freePorts } from '../../../node/keeper/free-ports.js'
import { P2P_LIMITS } from '../../../node/keeper/limits.js'
import { crowdingTest } from '../../../node/keeper/p2p/crowding.js'
import { Endpoint } from '../../../node/keeper/p2p/endpoint.js'
import { topicsOf } from '../../../node/keeper/p2p/host.js'
import { peerIdOf } from '../../../node/keeper/p2p/roster.js'
import { signerFromSeed } from '../../../protocol/crypto/signature.js'
import { until } from '../../support/until.js'

const NETWORK = 'ab'.repeat(32)

async function parties(...names: string[]) {
  const ports = await freePorts(names.length)
  return names.map((name, i) => {
    const seed = new Uint8Array(32).fill(i + 1)
    const signer = signerFromSeed(seed)
    const card = { name, key: signer.publicKey, http: 'http://127.0.0.1:0', p2p: `/ip4/127.0.0.1/tcp/${ports[i]}` }
    return { key: { name, seed, signer }, card, port: ports[i] }
  })
}

async function open(party, peers, answer = async (frame) => frame.toReversed()) {
  const frames = []
  const endpoint = await Endpoint.open({
    network: NETWORK,
    key: party.key,
    listen: { host: '127.0.0.1', port: party.port },
    peers: peers.map(({ card }) => card),
    receiver: { receive: (frame, from) => frames.push({ length: frame.length, from }), answer },
    log: pino({ level: 'silent' }),
  })
  onTestFinished(() => endpoint.close())
  const hears = (count) => until(() => endpoint.watchdog.alive.length === count)
  return Object.assign(endpoint, { frames, hears })
}

async function linkedPair(answer?) {
  const [a, b] = await parties('a', 'b')
  const ends = await Promise.all([open(a, [b]), open(b, [a], answer)])
  await Promise.all(ends.map((end) => end.hears(1)))
  return { a, b, first: ends[0], second: ends[1] }
}

/** Gossip may lose a frame, so the sender repeats it as a keeper would. */
function arrives(from, to, length) {
  return until(() => {
    from.broadcast(new Uint8Array(length))
    return to.frames.find((frame) => frame.length === length)
  })
}

describe('links between keepers', () => {
  it('carry a frame as often as it is sent, the largest frame, and requests', async () => {
    const { a, b, first, second } = await linkedPair()
    for (const length of [3, 3, P2P_LIMITS.frameBytes]) first.broadcast(new Uint8Array(length))
    await until(() => second.frames.length === 3)
    expect(second.frames.map(({ from }) => from)).toEqual([a.card.key, a.card.key, a.card.key])
    expect([...(await first.request(b.card.key, Uint8Array.of(1, 2)))]).toEqual([2, 1])
    expect(await first.request(b.card.key, new Uint8Array(P2P_LIMITS.frameBytes))).toHaveLength(P2P_LIMITS.frameBytes)
  })

  it('never send a frame over the limit, and stay up', async () => {
    const { b, first, second } = await linkedPair()
    const oversized = new Uint8Array(2 * P2P_LIMITS.frameBytes)
    first.broadcast(oversized)
    await expect(first.request(b.card.key, oversized)).rejects.toThrow('over the limit')
    first.broadcast(new Uint8Array(7))
    await until(() => second.frames.length > 0)
    expect(second.frames.map(({ length }) => length)).toEqual([7])
  })

  it('free the place of a request that fails', async () => {
    const { b, first } = await linkedPair(async (frame) => (frame[0] ? frame : Promise.reject(new Error('bad'))))
    for (let i = 0; i < 2 * P2P_LIMITS.openRequests; i++) {
      await expect(first.request(b.card.key, Uint8Array.of(0))).rejects.toThrow()
      expect([...(await first.request(b.card.key, Uint8Array.of(1)))]).toEqual([1])
    }
  })

  it('notice gossip that died on an open connection, and redial', async () => {
    const { first, second } = await linkedPair()
    await first.host.services.pubsub.publish(topicsOf(NETWORK).record, new Uint8Array(2 * P2P_LIMITS.frameBytes))
    await until(() => first.watchdog.redials + second.watchdog.redials > 0)
    await arrives(first, second, 5)
    await arrives(second, first, 6)
    expect(second.frames.every(({ length }) => length === 5)).toBe(true)
  })

  it('notice a peer that falls silent on an open connection', async () => {
    const { first, second } = await linkedPair()
    vi.spyOn(second.host.services.pubsub, 'publish').mockResolvedValue({ recipients: [] })
    first.watchdog.heard(first.roster.peers[0])
    for (let pulse = 0; pulse < P2P_LIMITS.silentPulses; pulse++) first.watchdog.check()
    expect(first.watchdog.redials).toBe(0)
    first.watchdog.check()
    expect([first.watchdog.redials, first.host.getConnections().some(({ status }) => status === 'open')]).toEqual([
      1,
      false,
    ])
  })

  it('do not count a peer that talks, but takes no stream from us', async () => {
    const [a, b] = await parties('a', 'b')
    const [keeper, deaf] = await Promise.all([open(a, []), open(b, [a])])
    await deaf.host.unhandle(deaf.host.services.pubsub.multicodecs)
    keeper.roster.set([b.card])
    keeper.watchdog.check()
    await until(() => keeper.host.getConnections().length > 0)
    keeper.watchdog.heard(keeper.roster.peers[0])
    expect(keeper.watchdog.alive).toEqual([])
  })

  it('deliver a frame whose bytes have come before as a pulse', async () => {
    const { first, second } = await linkedPair()
    const topics = topicsOf(NETWORK)
    for (const topic of [topics.pulse, topics.record])
      await first.host.services.pubsub.publish(topic, new Uint8Array(9))
    await arrives(first, second, 2)
    expect(second.frames[0].length).toBe(1)
  })

  it('carry small and large frames around a missing link', async () => {
    const [a, b, c] = await parties('a', 'b', 'c')
    const [first, middle, last] = await Promise.all([open(a, [b]), open(b, [a, c]), open(c, [b])])
    await middle.hears(2)
    expect((await arrives(first, last, 100)).from).toBe(b.card.key)
    expect((await arrives(last, first, 2 * P2P_LIMITS.sampledBytes)).from).toBe(b.card.key)
  })

  it('now and then pass on a small frame that its sender showed to one keeper alone', async () => {
    const [a, b, c] = await parties('a', 'b', 'c')
    const ends = await Promise.all([open(a, [b, c]), open(b, [a, c]), open(c, [a, b])])
    const [first, second, third] = ends
    await until(() => second.gossip.hearing.get(c.card.key)?.has(a.card.key))
    const showSecond = (length) => {
      const messages = [{ topic: topicsOf(NETWORK).record, data: randomBytes(8 + length) }]
      first.host.services.pubsub.sendRpc(second.host.peerId.toString(), { subscriptions: [], messages })
    }
    const relayed = await until(() => {
      showSecond(100)
      return third.frames[0]
    })
    expect(relayed).toEqual({ length: 100, from: b.card.key })
  })

  it('leave room for others while one address starts handshakes and finishes none', () => {
    const isCrowding = crowdingTest()
    const from = (host) => ({ remoteAddr: multiaddr(`/ip4/${host}/tcp/1`), timeline: {} })
    const pending = Array.from({ length: P2P_LIMITS.pendingHandshakesPerAddress }, () => from('127.0.0.2'))
    expect(pending.some(isCrowding)).toBe(false)
    expect([from('127.0.0.2'), from('127.0.0.3')].map(isCrowding)).toEqual([true, false])
    pending[0].timeline.close = 1
    pending[1].timeline.upgraded = 1
    expect([1, 2, 3].map(() => isCrowding(from('127.0.0.2')))).toEqual([false, false, true])
  })

  it('work when both ends dial at once', async () => {
    const { a, first, second } = await linkedPair()
    await second.host.dial(multiaddr(`${a.card.p2p}/p2p/${peerIdOf(a.card.key)}`), { force: true })
    await arrives(first, second, 1)
    await arrives(second, first, 2)
    // Whichever of the two gossip was using, it comes back on a third.
    first.host.getConnections()[0].abort(new Error('a test'))
    await arrives(first, second, 3)
    expect(await arrives(second, first, 4)).toBeDefined()
  })

  it('admit a key only while the roster holds it', async () => {
    const [a, b] = await parties('a', 'b')
    const [keeper, stranger] = await Promise.all([open(a, []), open(b, [a])])
    let opened = 0
    keeper.host.addEventListener('connection:open', () => opened++)
    const address = multiaddr(`${a.card.p2p}/p2p/${peerIdOf(a.card.key)}`)
    await expect(
      stranger.host.dial(address).then(() => stranger.request(a.card.key, Uint8Array.of(1))),
    ).rejects.toThrow()
    expect(opened).toBe(0)

    keeper.roster.set([b.card])
    await arrives(stranger, keeper, 1)
    keeper.roster.set([])
    await until(() => keeper.host.getConnections().length === 0)
    await stranger.hears(0)
  })
})
