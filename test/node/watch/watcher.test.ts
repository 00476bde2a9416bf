import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { describe, expect, test } from 'vitest'
import { readEquivocationFile } from '../../../auditor-lite/record/proofs/equivocation-file.js'
import { checkInclusionFile } from '../../../auditor-lite/record/proofs/inclusion-file.js'
import { verifyLog } from '../../../auditor-lite/record/verify/verify.js'
import { folderSource } from '../../../node/sources/folder.js'
import { serveConsole } from '../../../node/watch/console/routes.js'
import { servePublic } from '../../../node/watch/public-routes.js'
import { WatchStore } from '../../../node/watch/store.js'
import { deliverAlerts } from '../../../node/watch/webhook.js'
import { STREAM_START, signNext } from '../../../protocol/record/stream.js'
import { AUTHORS, altered, chatter, chattyLog, frozen, silent, withSlots } from '../../support/sealed-logs.js'
import { serve } from '../../support/static-server.js'
import { listening, watching } from './watching.js'

const named = (log, name) => altered(log, name, (_path, bytes) => bytes)

test('honest keepers raise nothing, however they lag, and the store is a log that verifies', async () => {
  const { log } = chattyLog(20)
  const { round, store, watcher } = await watching(log)
  const slow = frozen(log, 'slow')
  for (const count of [0, 250, 3, 0]) {
    chatter(log, count)
    expect(await round(named(log, 'fast'), slow)).toEqual([])
  }
  expect(watcher.state()).toMatchObject({
    size: log.leaves.length,
    keepers: [
      { state: 'current', lag: 0 },
      { state: 'behind', lag: 279 },
    ],
  })
  expect(watcher.state().seals.at(-1)).toMatchObject({
    epoch: log.tip.epoch,
    cosigners: ['insurer', 'operator', 'vendor-a', 'vendor-b'],
  })
  expect(await verifyLog(log.network, [folderSource(store.logFolder)])).toMatchObject({
    certified: 273,
    suspect: [],
    uncheckedFiles: [],
  })
})

test('an unreachable keeper is a notice, once, and never a finding', async () => {
  const { log } = chattyLog(5)
  const { round, watcher } = await watching(log)
  expect(await round(silent(log, 'a'), silent(log, 'b'))).toEqual(['unreachable a', 'unreachable b'])
  expect(watcher.state().keepers.map(({ reason }) => reason)).toEqual(['no answer', 'no answer'])
  expect(await round(silent(log, 'a'), named(log, 'b'))).toEqual([])
  chatter(log, 5)
  expect(await round(silent(log, 'a'), silent(log, 'b', /bodies/))).toEqual(['unreachable b'])
  expect(await round(named(log, 'a'), named(log, 'b'))).toEqual([])
})

test('a log that is cut short is reported after a restart, and the remembered checkpoint is kept', async () => {
  const { log } = chattyLog(30)
  const first = await watching(log)
  await first.round(named(log, 'keeper'))
  await first.store.close()
  const { round, watcher } = await watching(log, { folder: first.folder })
  expect(await round(named(chattyLog(20).log, 'keeper'))).toEqual(['shortened keeper', 'shortened'])
  expect(watcher.state().size).toBe(log.leaves.length)
})

test('a fresh log is not stale for having taken long to verify', async () => {
  const { log } = chattyLog(5)
  let now = log.time
  const { round } = await watching(log, { now: () => now })
  const slow = altered(log, 'slow', (path, bytes) => {
    if (path.startsWith('tile/bodies')) now += 100_000
    return bytes
  })
  expect(await round(slow)).toEqual([])
})

test('a keeper that erases a payload during a round is not named, even if the round fails', async () => {
  const { log, ids } = chattyLog(5)
  const before = log.checkpoint()
  log.enact('operator', [{ type: 'erase', indexes: [log.indexOf(ids[1])], reason: 'personal data' }])
  log.seal()
  log.payloads.delete(log.indexOf(ids[1]))
  const { round, store } = await watching(log)
  mkdirSync(join(store.logFolder, 'checkpoint'), { recursive: true })
  let asked = 0
  const keeper = altered(log, 'keeper', (path, bytes) =>
    path === 'checkpoint' && asked++ === 0 ? Buffer.from(before) : bytes,
  )
  expect(await round(keeper)).toEqual(['stalled'])
})

test('a log that has stopped is stale', async () => {
  const { log } = chattyLog(5)
  const { round } = await watching(log, { now: () => log.time + 60_001 })
  expect([await round(log), await round(log)]).toEqual([['stale'], []])
})

test.each([false, true])(
  'a rewritten history is a fork with a proof, and is not followed (own log lost: %s)',
  async (isLost) => {
    const { log } = chattyLog(5)
    const { round, watcher, store } = await watching(log)
    await round(named(log, 'keeper'))
    if (isLost) rmSync(store.logFolder, { recursive: true })
    expect(await round(named(chattyLog(9, { word: 'rewritten' }).log, 'keeper'))).toContain(
      'equivocation insurer operator vendor-a vendor-b',
    )
    const { size, alerts } = watcher.state()
    const file = JSON.parse(readFileSync(join(store.proofFolder, alerts[0].proofFile), 'utf8'))
    expect([size, (await readEquivocationFile(file, log.network, 'proof')).proof.kind]).toEqual([
      log.leaves.length,
      'trees',
    ])
  },
)

test('a keeper that deletes an old message is named in time, and a hole in the store is filled', async () => {
  const { log, ids } = chattyLog(300)
  const { round, store } = await watching(log)
  const without = (i) => withSlots(log, 'keeper', 'bodies', new Map([[log.indexOf(ids[i]), undefined]]))
  expect(await round(without(1))).toEqual(['suspect keeper', `missing ${AUTHORS[1]}`])
  expect([...(await round(without(2))), ...(await round(without(2)))]).toEqual(['suspect keeper'])
  expect(await verifyLog(log.network, [folderSource(store.logFolder)])).toMatchObject({ certified: 300, suspect: [] })
})

test('an author that signs a place again in a later round is named', async () => {
  const { log } = chattyLog(5)
  const { round } = await watching(log)
  await round(log)
  log.submit(signNext(log.identity(AUTHORS[0]), STREAM_START, { kind: 'heartbeat' }, log.time))
  log.seal()
  expect(await round(log)).toEqual([`equivocation ${AUTHORS[0]}`])
})

describe('two auditors', () => {
  test.each([
    [5, 9],
    [9, 5],
    [5, 5],
  ])('find a view that was shown to one of them alone (%i and %i messages)', async (ours, theirs) => {
    const [real, shown] = [chattyLog(ours).log, chattyLog(theirs, { word: 'for them' }).log]
    const other = await watching(shown)
    expect(await other.round(frozen(shown, 'k', shown.checkpoint(['operator', 'vendor-a', 'vendor-b'])))).toEqual([])
    const { url } = await listening((app) => servePublic(app, other.watcher))
    const { round } = await watching(real, { peers: [url] })
    const keeper = frozen(real, 'k', real.checkpoint(['insurer', 'operator', 'vendor-a']))
    expect(await round(keeper)).toEqual(['equivocation operator vendor-a'])
    if (ours <= theirs) expect(await other.round(silent(shown, 'k'))).toContain('equivocation operator vendor-a')
  })

  test('cannot be made to accuse anyone by a checkpoint that no keeper signed', async () => {
    const { log } = chattyLog(5)
    const checkpoint = log.checkpoint().replace(/\n.{43}=\n/, `\n${'A'.repeat(43)}=\n`)
    const { url } = await serve((_request, response) =>
      response.end(JSON.stringify({ checkpoint, equivocations: ['AAAA'] })),
    )
    expect(await (await watching(log, { peers: [url] })).round(log)).toEqual([])
  })
})

test('a webhook gets each alert, again after a failure, and not after it has taken it', async () => {
  const { log } = chattyLog(5)
  const { round, store } = await watching(log, { now: () => log.time + 60_001 })
  await round(log)
  const posted = []
  const { url } = await serve(async (request, response) => {
    posted.push(JSON.parse(await text(request)))
    response.writeHead(posted.length === 1 ? 500 : 204).end()
  })
  expect(await deliverAlerts(store, url)).toContain('500')
  await deliverAlerts(store, url)
  await deliverAlerts(store, url)
  expect(posted).toMatchObject(
    Array(2).fill({ format: 'audita-alert/1', kind: 'stale', finding: true, network: log.network.id }),
  )
})

test('a store is refused while in use, for another network, and in an unknown format', async () => {
  const { log } = chattyLog(1)
  const { folder, round, store } = await watching(log)
  await round(log)
  await expect(WatchStore.open(folder, log.network)).rejects.toThrow(/in use/)
  await store.close()
  await expect(WatchStore.open(folder, chattyLog(1, { seed: 1 }).log.network)).rejects.toThrow(/another network/)
  expect(readFileSync(join(folder, 'FORMAT'), 'utf8')).toBe('audita-watch/1\n')
  writeFileSync(join(folder, 'FORMAT'), 'audita-watch/2\n')
  await expect(WatchStore.open(folder, log.network)).rejects.toThrow(/untouched/)
})

test('the console finds messages by id and by author, gives their proofs, and answers to no other host name', async () => {
  const { log, ids } = chattyLog(180)
  const { round, watcher } = await watching(log)
  await round(log)
  const { app } = await listening((each) => serveConsole(each, watcher))
  const search = async (query) => (await app.inject({ url: '/v1/search', query })).json()
  expect((await search({ q: ids[4] })).messages).toMatchObject([
    { author: AUTHORS[1], cites: [{ id: ids[3] }], payload: { step: 4 } },
  ])
  const page = await search({ q: AUTHORS[0] })
  const rest = await search({ q: AUTHORS[0], before: String(page.before) })
  expect([...page.messages, ...rest.messages].map(({ id }) => id)).toEqual(ids.filter((_, i) => i % 3 === 0).reverse())
  expect((await checkInclusionFile((await app.inject(`/v1/proof/${ids[4]}`)).body, log.network)).id).toBe(ids[4])
  expect((await app.inject('/v1/state')).json().size).toBe(log.leaves.length)
  expect((await app.inject({ url: '/v1/state', headers: { host: 'rebound.example' } })).statusCode).toBe(403)
})
