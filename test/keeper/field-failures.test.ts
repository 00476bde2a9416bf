// Ways in which public logs have died, each under the name of its report.
import { expect, test } from 'vitest'
import { Keeper } from '../../keeper/keeper.js'
import { localPorts } from '../../keeper/local-ports.js'
import { decodeRow, Rows } from '../../keeper/log/rows.js'
import { decodeFrame, decodeLogPage, encodeFrame, encodeLogPage } from '../../keeper/peers/frames.js'
import { backupStore, restoreStore } from '../../keeper/store/backup.js'
import { KEYS } from '../../keeper/store/keys.js'
import { setRestored } from '../../keeper/store/restored.js'
import { checkSeal, cosign, openCheckpoint } from '../../protocol/agreement/seal.js'
import { toUtf8 } from '../../protocol/encoding/bytes.js'
import { signMessage } from '../../protocol/record/message.js'
import { formatCheckpoint } from '../../protocol/tlog/checkpoint.js'
import { leafHash, verifyInclusion } from '../../protocol/tlog/merkle.js'
import { formatNote } from '../../protocol/tlog/note.js'
import { WRITE_FAULTS } from '../../simulations/network/host.js'
import { MemoryStorage } from '../../simulations/network/memory-storage.js'
import { CALM } from '../../simulations/network/mesh.js'
import { World } from '../../simulations/network/world.js'
import { flipBit, startKeepers } from '../support/keepers.js'

const stateAt = (net, i) => net.keeper(i).status().state
const sealAt = (net, i) => openCheckpoint(net.keeper(i).checkpoint(), net.world.network)

function reopen({ world, hosts }, storage, name = hosts[0].name) {
  const transport = { connected: () => [] }
  return Keeper.open({
    network: world.network,
    name,
    signers: hosts[0].signers,
    ports: { ...localPorts, transport, storage },
  })
}

/** Keeper 3 catches up from keeper 2 alone, whose pages of the log pass through `change`. */
async function catchUpThrough(net, change) {
  net.hosts[3].crash()
  const sent = net.report()
  await net.seal([sent])
  await net.until(() => net.keeper(2).status().pending === 0)
  net.hosts[2].conduct = {
    gossip: () => {},
    answer: (request, answer) =>
      decodeFrame(request).kind === 'log'
        ? encodeLogPage(decodeLogPage(answer).map((item) => change(item, sent)))
        : answer,
  }
  net.isolate(2, 3)
  await net.restart(3)
  await net.timeline.pass(3_000)
  return (await net.lookup([sent.message.id], 3))[0].status
}

test('ct/PCkKU357M2Q: a keeper does not start on a flipped bit in what it would sign on top of', async () => {
  const net = await startKeepers(1)
  const { size } = net.keeper().status()
  const change = net.keeper().registry.head
  for (const key of [KEYS.hashes(0, 0), KEYS.row(size - 1), KEYS.row(change), KEYS.seal(size), KEYS.cosigned]) {
    const disk = net.hosts[0].disk.copy()
    disk.rows.set(key, flipBit(disk.get(key), disk.get(key).length - 10))
    await expect(reopen(net, disk), key).rejects.toMatchObject({ code: 'damaged-store' })
  }
})

test.each([
  ['a signature', (_net, sent) => flipBit(sent.body)],
  [
    'a whole message',
    (net, sent) => signMessage({ ...sent.message, seed: 1 }, net.world.identity('k0/a').signer).bytes,
  ],
])('ct/PCkKU357M2Q: a keeper hashes and verifies for itself, so a peer cannot change %s', async (_, change) => {
  const net = await startKeepers()
  expect(
    await catchUpThrough(net, (item, sent) => ('seal' in item ? item : { ...item, body: change(net, sent) })),
  ).toBe('unknown')
  expect(net.keeper(3).counters.badFrames).toBeGreaterThan(0)
})

test('ct/ohtZ64gLN3I: a restored keeper signs nothing until an epoch that began after the restore is sealed', async () => {
  const net = await startKeepers()
  const backup = net.hosts[3].disk.copy()
  for (let time = 0; time < 3; time++) await net.seal([net.report()])
  net.hosts[3].crash()
  net.hosts[3].disk = new MemoryStorage()
  net.hosts[3].skewMs = -3_600_000
  await restoreStore(backupStore(backup), net.hosts[3].disk, { network: net.world.network, name: 'k3' })
  net.hosts[2].crash()
  await net.restart(3)
  await net.submit([net.report()])
  const { epoch } = net.keeper().status()
  await net.timeline.pass(20_000)
  expect([net.keeper().status().epoch, net.keeper(3).status()]).toMatchObject([epoch, { state: 'restored', epoch }])
  await net.restart(3)
  await net.restart(2)
  await net.rest()
  expect(net.keeper().equivocations()).toEqual([])
})

test('ct/ohtZ64gLN3I: a keeper that was rolled back unannounced learns of it from its peers before it signs', async () => {
  const net = await startKeepers()
  const backup = net.hosts[3].disk.copy()
  // Each epoch now needs its cosignature.
  net.hosts[2].crash()
  for (let time = 0; time < 3; time++) await net.seal([net.report()])
  net.hosts[3].crash()
  net.hosts[3].disk = backup
  net.isolate(3)
  await net.restart(3)
  await net.submit([net.report()], 3)
  await net.timeline.pass(10_000)
  expect(stateAt(net, 3)).toBe('catching-up')
  net.isolate()
  await net.until(() => stateAt(net, 3) === 'restored')
  await net.restart(2)
  await net.rest()
})

test('ct/ohtZ64gLN3I: a keeper cosigns no tree that fails to extend the last that it cosigned', async () => {
  const net = await startKeepers()
  await net.seal([net.report()])
  await net.rest()
  const other = { ...sealAt(net, 3), root: new Uint8Array(32) }
  const note = toUtf8(
    formatNote({ text: formatCheckpoint(other), lines: [cosign(other, net.world.identity('k3'), 0)] }),
  )
  net.hosts[3].crash()
  net.hosts[3].disk.rows.set(KEYS.cosigned, note)
  await net.restart(3)
  for (let time = 0; time < 3; time++) await net.seal([net.report()])
  await net.restart(3)
  expect([stateAt(net, 3), net.hosts[3].disk.get(KEYS.cosigned)]).toEqual(['forked', note])
})

test('a lone keeper that was restored waits for its operator', async () => {
  const net = await startKeepers(1)
  for (const isRestored of [true, false]) {
    net.hosts[0].crash()
    await setRestored(net.hosts[0].disk, isRestored)
    await net.restart(0)
    await net.timeline.pass(10_000)
    expect(stateAt(net, 0)).toBe(isRestored ? 'restored' : 'voting')
  }
  await net.seal([net.report()])
})

test('ct/038B7F4g8cU: a full disk gives a refusal and no promise, and what was promised before is sealed', async () => {
  const net = await startKeepers()
  net.isolate(0)
  const promised = net.report()
  await net.submit([promised])
  const keeper = net.keeper()
  net.hosts[0].isDiskFull = true
  expect(await net.submit([net.report()])).toMatchObject({
    promise: null,
    results: [{ code: 'unavailable', retry: true }],
  })
  expect(keeper.status().state).toBe('failed')
  await expect(keeper.lookup([promised.message.id, '00'.repeat(32)])).rejects.toMatchObject({
    name: 'UnreachableError',
  })
  net.hosts[0].isDiskFull = false
  net.isolate()
  await net.rest()
  expect(await net.lookup([promised.message.id], 2)).toMatchObject([{ status: 'sealed' }])
})

test.each(WRITE_FAULTS)(
  'ct/dVz6tMLWsRY, zeroclaw#10359: %s a write and again in recovery loses nothing and accuses nobody',
  async (fault) => {
    const net = await startKeepers()
    const host = net.hosts[1]
    for (const later of [1, 2, 3, 4]) host.writeFaults.set(host.writes + later, fault)
    for (let time = 0; time < 6; time++) await net.seal([net.report()])
    await net.rest()
    expect(host.writes).toBeGreaterThan(Math.max(...host.writeFaults.keys()))
    const tile = { level: 'entries', index: 0, width: net.keeper().status().size }
    expect(await net.keeper(1).tile(tile)).toEqual(await net.keeper().tile(tile))
    expect(net.hosts.flatMap(({ keeper }) => keeper.equivocations())).toEqual([])
  },
)

test('a whole network that restarts with a locked value seals that value', async () => {
  const net = await startKeepers()
  net.world.mesh.weather = { ...CALM, starves: (traffic) => traffic === 'precommit' || traffic === 'request' }
  const { epoch } = net.keeper().status()
  const sent = net.report()
  await net.submit([sent])
  await net.timeline.pass(900)
  const restarted = net.timeline.now
  for (const host of net.hosts) host.restart(60_000)
  net.world.mesh.weather = CALM
  await net.until(() => net.keeper()?.status().epoch > epoch)
  expect(net.keeper().status().time).toBeLessThan(restarted)
  expect(await net.lookup([sent.message.id])).toMatchObject([{ status: 'sealed' }])
})

test('ct/7kMRAUIlIb0: order follows citations, whatever the clocks claim', async () => {
  const net = await startKeepers()
  const { now } = net.timeline
  const cause = net.clients.sign('k0/a', { kind: 'report' }, now + 4_000)
  const effect = net.clients.sign('k0/b', { kind: 'command', cites: [cause.message.id] }, now - 60_000)
  const [first, second] = await net.seal([cause, effect])
  expect(new Rows(net.hosts[0].disk).leaf(second).cites).toEqual([first])
  expect(first).toBeLessThan(second)
})

test('ct/aR6gKzCANVs: under overload a message is refused or sealed, and never dropped', async () => {
  const net = await startKeepers(4, { poolMessages: 12, authorShare: 1, stakeholderShare: 2 })
  const answers = await net.timeline.settle(
    Promise.all(net.hosts.map(({ keeper }) => keeper.submit(Array.from({ length: 40 }, () => net.report())))),
  )
  await net.rest()
  const results = answers.flatMap((answer) => answer.results)
  const standings = await net.lookup(results.map(({ id }) => id))
  const fates = results.map(({ status, retry }, i) => `${status} ${retry ?? ''} ${standings[i].status}`)
  expect(new Set(fates)).toEqual(new Set(['accepted  sealed', 'refused true unknown']))
})

test('sunlight#14, witness#265: a new log shows no checkpoint until a real one, and size 0 upsets nothing', async () => {
  const world = new World(1, 4)
  const [host] = world.hosts
  host.start()
  await world.timeline.pass(10_000)
  const empty = { origin: world.network.origin, size: 0, root: new Uint8Array(32) }
  const note = formatNote({ text: formatCheckpoint(empty), lines: [cosign(empty, world.identity('k1'), 0)] })
  host.keeper.receive(encodeFrame({ kind: 'cosignature', content: toUtf8(note) }, 0), 'peer')
  expect([host.keeper.checkpoint(), await host.keeper.changes()]).toEqual([undefined, undefined])
  for (const other of world.hosts) other.start()
  await world.timeline.until(() => host.keeper.checkpoint() !== undefined, 30_000, 1)
  const seal = checkSeal(openCheckpoint(host.keeper.checkpoint(), world.network), world.network, world.network.keepers)
  expect([seal.size, world.monitor.violations]).toEqual([2, []])
})

test('witness#278: an idle network seals one epoch for each heartbeat', async () => {
  const net = await startKeepers()
  const { epoch } = net.keeper().status()
  await net.timeline.pass(5.5 * net.world.network.heartbeatMs)
  expect(net.keeper().status().epoch).toBe(epoch + 5)
  expect(net.timeline.now - net.keeper().status().time).toBeLessThan(net.world.network.heartbeatMs)
})

test('rekor#956: a proof holds against the checkpoint that comes with it, while the log grows', async () => {
  const net = await startKeepers()
  const sent = net.report()
  await net.seal([sent])
  const sizes = new Set()
  for (let time = 0; time < 300; time++) {
    if (time % 50 === 0) void net.keeper().submit([net.report()])
    const proving = net.keeper().prove(sent.message.id)
    await net.timeline.pass(3)
    const answer = await proving
    const { size, root } = openCheckpoint(answer.checkpoint, net.world.network)
    for (const { leaf, index, proof } of [answer, answer.head]) {
      expect(verifyInclusion(leafHash(leaf), index, size, proof, root)).toBe(true)
    }
    expect(decodeRow(net.hosts[0].disk.get(KEYS.row(size - 1))).leaf).toEqual(answer.head.leaf)
    sizes.add(size)
  }
  expect(sizes.size).toBeGreaterThan(2)
})

test("sigstore-python#1513, tessera#500: unknown lines in a peer's seal are skipped, and not kept", async () => {
  const net = await startKeepers()
  const stranger = `\n\n— example.org/witness ${Buffer.alloc(76, 7).toString('base64')}\n`
  expect(
    await catchUpThrough(net, (item) =>
      'seal' in item ? { ...item, seal: item.seal.replace('\n\n', stranger) } : item,
    ),
  ).toBe('sealed')
  expect(net.keeper(3).checkpoint()).not.toContain('example.org')
})

test('tessera#500, agent-governance-toolkit#755: a seal with too few cosignatures is not followed', async () => {
  const net = await startKeepers()
  const cut = (seal) => `${seal.split('\n').slice(0, 7).join('\n')}\n`
  expect(await catchUpThrough(net, (item) => ('seal' in item ? { ...item, seal: cut(item.seal) } : item))).toBe(
    'unknown',
  )
})

test('tessera#500: a cosignature that does not verify does not count', async () => {
  const net = await startKeepers()
  const { epoch } = net.keeper().status()
  net.world.mesh.weather = { ...CALM, starves: (traffic) => traffic === 'cosignature' || traffic === 'request' }
  await net.submit([net.report()])
  await net.timeline.pass(900)
  const deliver = async (change) => {
    for (const { disk, linkKey } of net.hosts.slice(1)) {
      const note = openCheckpoint(new TextDecoder().decode(disk.get(KEYS.cosigned)), net.world.network)
      const lines = note.lines.map((line) => ({ ...line, signature: change(line.signature) }))
      net
        .keeper()
        .receive(encodeFrame({ kind: 'cosignature', content: toUtf8(formatNote({ ...note, lines })) }, 0), linkKey)
    }
    await net.timeline.pass(50)
    return net.keeper().status().epoch
  }
  expect([await deliver(flipBit), await deliver((signature) => signature)]).toEqual([epoch, epoch + 1])
})

test("a keeper refuses another keeper's store", async () => {
  const net = await startKeepers()
  await expect(reopen(net, net.hosts[1].disk.copy())).rejects.toMatchObject({ code: 'wrong-keeper' })
  const { hosts } = await startKeepers(1)
  await expect(reopen(net, hosts[0].disk.copy())).rejects.toMatchObject({ code: 'wrong-network' })
})
