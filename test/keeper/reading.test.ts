import { expect, test } from 'vitest'
import { decodeLeaf } from '../../protocol/record/leaf.js'
import { decodeMessage } from '../../protocol/record/message.js'
import { parseCheckpoint } from '../../protocol/tlog/checkpoint.js'
import { leafHash, rootOf, verifyInclusion } from '../../protocol/tlog/merkle.js'
import { parseNote } from '../../protocol/tlog/note.js'
import { readSlot } from '../../protocol/tlog/pack.js'
import { decodeEntryTile, decodeHashTile, tilesAt } from '../../protocol/tlog/tiles.js'
import { startKeepers } from '../support/keepers.js'

const idsOf = ({ messages }) => messages.map(({ body }) => decodeMessage(body).id)

test('tiles hash to the sealed root, and packs hold what was sent', async () => {
  const net = await startKeepers(1)
  const sent = Array.from({ length: 600 }, () => net.report())
  const indexes = [...(await net.seal(sent.slice(0, 250))), ...(await net.seal(sent.slice(250)))]
  const keeper = net.keeper()
  const { size, root } = parseCheckpoint(parseNote(keeper.checkpoint()).text)
  const all = async (level, decode) =>
    (await Promise.all([...tilesAt(level, size)].map(async (tile) => decode(await keeper.tile(tile), tile)))).flat()
  const slots = (pack, { width }) => Array.from({ length: width }, (_, slot) => readSlot(pack, width, slot))
  const hashes = await all(0, decodeHashTile)
  expect(rootOf(hashes)).toEqual(root)
  expect((await all('entries', decodeEntryTile)).map(leafHash)).toEqual(hashes)
  expect(await all(1, decodeHashTile)).toEqual([rootOf(hashes, 0, 256), rootOf(hashes, 256, 512)])
  const [bodies, payloads] = [await all('bodies', slots), await all('payloads', slots)]
  expect(indexes.map((i) => [bodies[i], payloads[i]])).toEqual(
    sent.map(({ body, payload }) => [Uint8Array.from(body), Uint8Array.from(payload)]),
  )

  const tile = { level: 'bodies', index: 1, width: 256 }
  expect(slots(await keeper.tile(tile, [7, 999]), tile).filter(Boolean)).toEqual([bodies[263]])
  expect(await keeper.tile({ level: 0, index: 0, width: 3 })).toHaveLength(96)
  expect(await keeper.tile({ level: 'entries', index: 2, width: 256 })).toBeUndefined()
})

test('the chain of registry changes comes in pages, each proved', async () => {
  const net = await startKeepers(1, { registryChanges: 2 })
  for (const text of ['one', 'two']) await net.enact({ type: 'mandate', name: 'k0/a', text })
  const first = await net.keeper().changes()
  const second = await net.keeper().changes(first.changes[1].index)
  expect([first.more, second.more]).toEqual([true, false])
  const { size, root } = parseCheckpoint(parseNote(second.checkpoint).text)
  let previous = 0
  for (const { index, leaf, proof } of [...first.changes, ...second.changes]) {
    expect(verifyInclusion(leafHash(leaf), index, size, proof, root)).toBe(true)
    expect(decodeLeaf(leaf).previous).toBe(previous)
    previous = index
  }
  expect(decodeLeaf(second.head.leaf).registry).toBe(previous)
})

test('a lookup waits for the seal, and no longer than it was asked to', async () => {
  const net = await startKeepers()
  net.isolate(0)
  const sent = net.report()
  const ids = [sent.message.id, '00'.repeat(32)]
  const statuses = async (wait) => (await net.lookup(ids, 0, wait)).map(({ status }) => status)
  await net.submit([sent])
  expect(await statuses({ ms: 2_000 })).toEqual(['accepted', 'unknown'])
  expect(await statuses({ ms: 1e9, signal: AbortSignal.abort() })).toEqual(['accepted', 'unknown'])
  expect(await net.keeper().prove(ids[0])).toBeUndefined()
  net.isolate()
  expect(await statuses({ ms: 1e9 })).toEqual(['sealed', 'unknown'])
})

test('delivery does not wait for the seal, and a cursor outlives seals and restarts', async () => {
  const net = await startKeepers(4, { inboxMessages: 2 })
  const read = (after, wait) => net.timeline.settle(net.keeper(1).inbox('k0/b', after, wait))
  const sent = Array.from({ length: 4 }, () => net.report('k0/a', { to: ['k0/b', 'no such name'] }))
  const ids = sent.map(({ message }) => message.id)
  net.isolate(0, 1)
  const waiting = net.keeper(1).inbox('k0/b', undefined, { ms: 1e9 })
  await net.submit([...sent.slice(0, 3), net.report('k0/a', { to: ['k0/c'] })])
  const first = await net.timeline.settle(waiting)
  expect([idsOf(first), net.keeper(1).status().pending]).toEqual([ids.slice(0, 2), 4])
  net.isolate()
  await net.rest()
  net.hosts[1].crash()
  await net.seal([sent[3]])
  await net.restart(1)
  await net.rest()
  const second = await read(first.cursor)
  expect(idsOf(second)).toEqual(ids.slice(2))
  expect(second.messages[0].payload).toEqual(sent[2].payload)
  expect(await read(second.cursor, { ms: 500 })).toEqual({ messages: [], cursor: second.cursor })
  await expect(net.keeper(2).inbox('k0/b', second.cursor)).rejects.toMatchObject({ code: 'bad-cursor' })
})

test("a stream's position is its highest place, accepted or sealed", async () => {
  const net = await startKeepers()
  expect(net.keeper().stream('k0/a')).toEqual({ seq: 0, time: 0, body: null })
  const [first, second, third] = [net.report(), net.report(), net.report()]
  await net.seal([second])
  await net.seal([first])
  expect(net.keeper().stream('k0/a')).toMatchObject({ seq: 2, time: second.message.time })
  await net.submit([third])
  expect(decodeMessage(net.keeper().stream('k0/a').body).id).toBe(third.message.id)
})
