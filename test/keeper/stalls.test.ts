// Ways in which one faulty keeper or author, or one mistake of all clocks, could hold up sealing for good.
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { expect, test } from 'vitest'
import { KEEPER_LIMITS } from '../../keeper/limits.js'
import {
  decodeFrame,
  decodeProposal,
  decodeStatus,
  encodeFrame,
  encodeLogPage,
  encodeStatus,
} from '../../keeper/peers/frames.js'
import { KEYS } from '../../keeper/store/keys.js'
import { setRestored } from '../../keeper/store/restored.js'
import { fromHex, joinBytes, toHex } from '../../protocol/encoding/bytes.js'
import { encodeCbor } from '../../protocol/encoding/cbor.js'
import { encodeBatch } from '../../protocol/record/submission.js'
import { CALM } from '../../simulations/network/mesh.js'
import { flipBit, startKeepers } from '../support/keepers.js'

const YEAR_MS = 3e10
const never = () => new Promise(() => {})
/** Just before the asker gives up. */
const slowly = (net, answer) => new Promise((resolve) => net.timeline.after(1_200, () => resolve(answer)))

async function runClocksAhead(net) {
  for (const host of net.hosts) host.skewMs = YEAR_MS
  await net.seal([net.report()])
  await net.rest()
}

function putClocksRight(net) {
  for (const host of net.hosts) host.skewMs = 0
}

test('a message accepted while all clocks ran ahead is sealed once they are put right', async () => {
  const net = await startKeepers()
  await runClocksAhead(net)
  net.world.mesh.weather = { ...CALM, starves: (traffic) => traffic !== 'messages' }
  const ahead = net.clients.sign('k0/b', { kind: 'heartbeat' }, net.timeline.now + YEAR_MS)
  await net.submit([ahead])
  await net.until(() => net.keeper(3).status().pending === 1)
  putClocksRight(net)
  // Pools that differ, or else each keeper would hold the others' value for having proposed it too.
  net.world.mesh.weather = { ...CALM, starves: () => true }
  for (const i of [0, 1, 2, 3]) await net.submit([net.report()], i)
  net.world.mesh.weather = CALM
  await net.seal([ahead])
})

/** All who run decide on an epoch dated a year ahead, and their clocks are put right before it is sealed. */
async function decideAhead(net) {
  const running = net.hosts.filter(({ keeper }) => keeper)
  const cosigned = () => running.map(({ disk }) => toHex(disk.get(KEYS.cosigned)))
  const before = cosigned()
  for (const host of net.hosts) host.skewMs = YEAR_MS
  net.world.mesh.weather = { ...CALM, starves: (traffic) => traffic === 'cosignature' || traffic === 'request' }
  const ahead = net.clients.sign('k0/b', { kind: 'heartbeat' }, net.timeline.now + YEAR_MS)
  await net.submit([ahead])
  await net.until(() => cosigned().every((note, i) => note !== before[i]))
  putClocksRight(net)
  return async () => {
    net.world.mesh.weather = CALM
    expect(await net.lookup([ahead.message.id], 0, { ms: 60_000 })).toMatchObject([{ status: 'sealed' }])
  }
}

test('a value that all are locked on outlives a correction of their clocks and a restart', async () => {
  const net = await startKeepers()
  const expectSeal = await decideAhead(net)
  for (const i of [0, 1, 2, 3]) await net.restart(i)
  await expectSeal()
})

test('a keeper that was away takes a value that others locked on before their clocks were corrected', async () => {
  const net = await startKeepers()
  net.hosts[3].crash()
  const expectSeal = await decideAhead(net)
  net.hosts[2].crash()
  await net.restart(3)
  await expectSeal()
})

test('a restored keeper votes again though the log is dated ahead of all clocks', async () => {
  const net = await startKeepers()
  await runClocksAhead(net)
  putClocksRight(net)
  net.hosts[3].crash()
  await setRestored(net.hosts[3].disk, true)
  await net.restart(3)
  await net.until(() => net.keeper(3).status().state === 'voting')
})

/**
 * The proposer helps two keepers to decide, and keeps its cosignature back. They vote no more, so nothing is sealed
 * until the fourth keeper gets the value from them.
 */
function withOneLeftOut(net, starved) {
  const at = (offset) => (net.keeper().status().epoch + 1 + offset) % 4
  const [faulty, honest, leftOut] = [at(0), at(1), at(2)]
  const [proposer, victim] = [net.hosts[faulty], net.hosts[leftOut]]
  proposer.isHonest = false
  net.world.mesh.weather = {
    ...CALM,
    starves: (traffic, to, from) =>
      (from === proposer && traffic === 'cosignature') || (to === victim && traffic === starved),
  }
  return { proposer, victim, honest }
}

function giveOneByOne(net, host, messages) {
  host.answer = (request) => {
    const { kind, content } = decodeFrame(request)
    if (kind !== 'fetch') return never()
    return slowly(net, encodeBatch(messages.filter(({ message }) => message.id === toHex(content.subarray(0, 32)))))
  }
}

/** Calls `act` with a frame that has the host's own proposal, and other ids in its outline. */
function withFalseOutline(net, host, ids, act) {
  host.conduct = {
    gossip(frame) {
      const { kind, content } = decodeFrame(frame)
      net.world.mesh.broadcast(host, frame)
      if (kind !== 'proposal') return
      const forged = [decodeProposal(content).ballot, encodeCbor([net.timeline.now, ids, []])]
      act(encodeFrame({ kind, content: encodeCbor(forged) }, 0))
    },
  }
}

test('a proposer that gives out its messages one by one does not keep a decided epoch from its seal', async () => {
  const net = await startKeepers()
  const { proposer, honest } = withOneLeftOut(net, 'messages')
  const sent = Array.from({ length: 100 }, () => net.report())
  giveOneByOne(net, proposer, sent)
  await net.seal(sent, honest)
})

test('a false outline, sent again and again, does not keep a keeper from asking for the true one', async () => {
  const net = await startKeepers()
  const { proposer, victim, honest } = withOneLeftOut(net, 'proposal')
  proposer.answer = never
  withFalseOutline(net, proposer, net.world.bytes(32), function pester(frame) {
    victim.keeper.receive(frame, proposer.linkKey)
    net.timeline.after(100, () => pester(frame))
  })
  await net.seal([net.report()], honest)
})

test('false outlines that honest keepers relay do not use up their turn to give the true one', async () => {
  const net = await startKeepers()
  const { proposer, victim, honest } = withOneLeftOut(net, 'proposal')
  const decoys = Array.from({ length: 100 }, () => net.report('k0/b'))
  giveOneByOne(net, proposer, decoys)
  withFalseOutline(net, proposer, joinBytes(decoys.map(({ message }) => fromHex(message.id))), (frame) => {
    for (const { linkKey } of [...net.hosts, ...net.hosts]) victim.keeper.receive(frame, linkKey)
  })
  await net.seal([net.report()], honest)
})

test('a peer that claims a far later epoch, and never ends it, does not keep a keeper catching up', async () => {
  const net = await startKeepers()
  net.hosts[3].crash()
  for (let time = 0; time < 3; time++) await net.seal([net.report()])
  const liar = net.hosts[2]
  const answer = liar.answer.bind(liar)
  let pages = 0
  liar.answer = async (request, from) => {
    const truth = await answer(request, from)
    if (from !== net.hosts[3].linkKey) return truth
    const { kind } = decodeFrame(request)
    if (kind === 'status') return encodeStatus({ ...decodeStatus(truth), epoch: 1e6 })
    if (kind !== 'log' || pages++ === 0) return truth
    return slowly(net, encodeLogPage([{ body: new Uint8Array(1), payload: null }]))
  }
  net.isolate(2, 3)
  await net.restart(3)
  await net.until(() => pages > 1)
  expect(net.keeper(3).status().state).toBe('catching-up')
  net.isolate()
  await net.until(() => net.keeper(3).status().state === 'voting')
})

/** Each call for signature checks takes this keeper so much longer. */
function slowChecks(net, { keeper }, ms) {
  const { verifier } = keeper.parts.context
  const { many } = verifier
  verifier.many = (checks) => new Promise((resolve) => net.timeline.after(ms, () => resolve(many(checks))))
}

test('keepers whose own queues hold up a proposal past its timeout do not blame the proposer', async () => {
  const net = await startKeepers()
  const proposer = (net.keeper().status().epoch + 1) % 4
  const roundChanges = () => net.hosts.map(({ keeper }) => keeper.counters.roundChanges)
  const before = roundChanges()
  for (const host of net.hosts.toSpliced(proposer, 1)) slowChecks(net, host, 2 * KEEPER_LIMITS.proposeMs)
  await net.seal([net.report()], proposer)
  expect(roundChanges()).toEqual(before)
})

test('forged gossip that never lets a queue empty does not keep keepers waiting for a silent proposer', async () => {
  const net = await startKeepers()
  const silent = net.hosts[(net.keeper().status().epoch + 1) % 4]
  const others = net.hosts.filter((host) => host !== silent)
  const { linkKey } = silent
  silent.crash()
  const { body, payload } = net.report('k0/b')
  const frame = encodeFrame({ kind: 'messages', content: encodeBatch([{ body: flipBit(body), payload }]) }, 0)
  for (const host of others) slowChecks(net, host, 300)
  const pester = () => {
    for (const { keeper } of others) keeper.receive(frame, linkKey)
    net.timeline.after(100, pester)
  }
  pester()
  await net.seal([net.report()], net.hosts.indexOf(others[0]))
})

test('unsealed messages take memory by their bytes, however many objects their effects spell', async () => {
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc')
  const heap = () => collect() ?? process.memoryUsage().heapUsed
  const net = await startKeepers()
  net.isolate(0)
  const effect = { actuator: 'arm', state: Array(16_000).fill({}) }
  const batch = Array.from({ length: 20 }, () => ({
    body: net.report('k0/a', { effect, payload: undefined }).body,
    payload: null,
  }))
  const before = heap()
  await net.submit(batch)
  expect(net.keeper().status().pending).toBe(20)
  expect(heap() - before).toBeLessThan(10 * net.keeper().status().pendingBytes)
})
