import fc from 'fast-check'
import { expect, test } from 'vitest'
import { openBundle } from '../../../auditor-lite/record/bundle/bundle.js'
import { packBundle } from '../../../auditor-lite/record/bundle/bundle-writer.js'
import { lateEntries } from '../../../auditor-lite/record/epochs/late-entries.js'
import { openRecord } from '../../../auditor-lite/record/open-record.js'
import { verifyLog } from '../../../auditor-lite/record/verify/verify.js'
import { AUTHORS, altered, chatter, chattyLog, frozen } from '../../support/sealed-logs.js'

const LEFT = ['insurer', 'operator', 'vendor-a']
const RIGHT = ['operator', 'vendor-a', 'vendor-b']

/** Two branches from one prefix. After it, one message is on both, at different places. */
function forked(prefix, leftOnly, rightOnly) {
  const sides = [leftOnly, rightOnly].map((count, side) => {
    const { log, ids } = chattyLog(prefix)
    const common = log.leaves.length
    const both = log.sign(AUTHORS[2], { kind: 'report', payload: 'both' }, log.time)
    if (side === 0) log.submit(both)
    const own = chatter(log, count, { word: `side ${side}` })
    if (side === 1) log.submit(both)
    log.seal()
    return {
      log,
      common,
      own,
      shared: [...ids, both.message.id],
      source: frozen(log, `side ${side}`, log.checkpoint([LEFT, RIGHT][side])),
    }
  })
  return { ...sides[0], sides, sources: sides.map(({ source }) => source) }
}

async function standing(record) {
  const items = await record.load((await record.window(0, Number.MAX_SAFE_INTEGER)).entries)
  const idsOf = (state) =>
    items
      .filter((item) => item.state === state)
      .map(({ entry }) => entry.id)
      .sort()
  return { certified: idsOf('certified'), unknown: idsOf('missing') }
}

test('law 4: under a fork what all branches hold is certified and the rest unknown, whichever is read', async () => {
  const sizes = [fc.constantFrom(1, 30, 240), fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1, max: 30 })]
  const property = fc.asyncProperty(...sizes, async (...counts) => {
    const { log, shared, sides, sources } = forked(...counts)
    const expected = { certified: shared.toSorted(), unknown: sides.flatMap(({ own }) => own).sort() }
    for (const side of sides) {
      const options = { checkpoint: { size: side.log.leaves.length, root: side.log.tip.tree.root() } }
      const record = await openRecord(log.network, sources, options)
      expect(await standing(record)).toEqual(expected)
      const { equivocations, suspect } = record.findings()
      expect(equivocations.map(({ signers }) => signers)).toEqual([['operator', 'vendor-a']])
      expect(suspect.flatMap(({ id }) => id ?? []).sort()).toEqual(expected.unknown)
      const bundle = await openBundle(await packBundle(record, null), 'bundle')
      expect(await standing(await openRecord(log.network, bundle.sources, options))).toEqual(expected)
    }
  })
  await fc.assert(property, { seed: 4, numRuns: 6, examples: [[5, 3, 3]] })
})

test('verify says where the branches part', async () => {
  const { log, common, shared, sources } = forked(20, 4, 9)
  const result = await verifyLog(log.network, sources)
  expect(result).toMatchObject({ forkedAt: common, certified: shared.length, equivocations: [{ kind: 'trees' }] })
  expect(result.missing.map(({ cause }) => cause)).toEqual(Array(13).fill('forked'))
})

test('a registry change on only one branch is not in force', async () => {
  const [a, b] = [chattyLog(3).log, chattyLog(3).log]
  a.enact('insurer', [{ type: 'reporters', actuator: 'agv', names: [AUTHORS[2]] }])
  a.seal()
  b.seal()
  const reporters = async (...sources) => (await openRecord(a.network, sources)).registry.reporters.names()
  expect([await reporters(a), await reporters(a, frozen(b, 'b'))]).toEqual([['agv'], []])
})

test('a rival seal whose tree is withheld stops an audit, and still names those who signed both', async () => {
  const { log, sources } = forked(5, 3, 3)
  const bare = [sources[0], altered(sources[1], 'bare', (path, bytes) => (path === 'checkpoint' ? bytes : undefined))]
  await expect(openRecord(log.network, bare)).rejects.toThrow(/rival seal by a quorum/)
  expect((await verifyLog(log.network, bare)).equivocations).toMatchObject([
    { kind: 'roots', signers: ['operator', 'vendor-a'] },
  ])
})

test('a longer branch cannot hide its fork by withholding the tile at which the shorter ends', async () => {
  const { log, sources } = forked(5, 600, 300)
  const without = (paths) => altered(sources[0], 'long', (path, bytes) => (paths.test(path) ? undefined : bytes))
  expect((await verifyLog(log.network, [without(/^tile\/0\/001/), sources[1]])).equivocations).toMatchObject([
    { signers: ['operator', 'vendor-a'] },
  ])
  await expect(openRecord(log.network, [without(/\/001$/), sources[1]])).rejects.toThrow(/may have forked/)
})

test('a rival seal by the keepers of its own time stops an audit, although they have changed since', async () => {
  const [{ log }, { log: rival }] = [chattyLog(3), chattyLog(3, { word: 'rival' })]
  log.enact('insurer', [{ type: 'remove-keeper', name: 'vendor-b' }])
  log.seal()
  log.seal()
  const shown = frozen(rival, 'rival', rival.checkpoint(RIGHT))
  const bare = altered(shown, 'bare', (path, bytes) => (path === 'checkpoint' ? bytes : undefined))
  await expect(openRecord(log.network, [log, bare])).rejects.toThrow(/rival seal by a quorum/)
})

test('law 10: later entries are sought on every branch that continues the checkpoint', async () => {
  const { log, common, sides, sources } = forked(5, 4, 2)
  const checkpoint = { size: common, root: chattyLog(5).log.tip.tree.root() }
  const record = await openRecord(log.network, sources, { checkpoint })
  const late = await lateEntries(record, { after: common, from: 0, to: log.time })
  expect(late.map(({ id }) => id).sort()).toEqual([sides[0].shared.at(-1), ...sides.flatMap(({ own }) => own)].sort())
})
