import { expect, test } from 'vitest'
import { verifyLog } from '../../../auditor-lite/record/verify/verify.js'
import { WitnessClient } from '../../../node/watch/witness/client.js'
import { serveWitness } from '../../../node/watch/witness/routes.js'
import { watchedLog } from '../../../node/watch/witness/watched-log.js'
import { logsOf, Witness } from '../../../node/watch/witness/witness.js'
import { sha256Hex } from '../../../protocol/crypto/hash.js'
import { formatCheckpoint } from '../../../protocol/tlog/checkpoint.js'
import { leafHash } from '../../../protocol/tlog/merkle.js'
import { formatNote, formatNoteLine, formatVerifierKey, noteKey, signNote } from '../../../protocol/tlog/note.js'
import { formatPolicy, parsePolicy, policyOf } from '../../../protocol/tlog/policy.js'
import { chatter, chattyLog, frozen } from '../../support/sealed-logs.js'
import { serve } from '../../support/static-server.js'
import { listening, watching } from './watching.js'

const tilesOf = (log) => async () => log.leaves.map(leafHash)

async function witnessing(log, otherLogs = []) {
  const { watcher, store, round } = await watching(log)
  const witness = new Witness(
    { name: 'example.org/w', signer: log.identity('w').signer },
    [watchedLog(watcher), ...logsOf(otherLogs)],
    store.cosigned,
  )
  const { url } = await listening((app) => serveWitness(app, witness))
  const ask = (source, note = source.checkpoint(), key = witness.key) =>
    new WitnessClient({ key, url }).cosign(note, tilesOf(source))
  return { witness, url, ask, round }
}

test('it cosigns a growing log, and verify tells what is witnessed from what is only sealed', async () => {
  const { log } = chattyLog(5)
  const { witness, ask } = await witnessing(log)
  await ask(log)
  chatter(log, 5)
  const size = log.leaves.length
  const witnessed = frozen(log, 'witnessed', log.checkpoint() + formatNoteLine(await ask(log)))
  chatter(log, 5)
  const keepers = formatPolicy(policyOf(log.network, log.network.keepers)).replace('quorum keepers\n', '')
  const policy = parsePolicy(
    `${keepers}witness w ${formatVerifierKey(witness.key)}\ngroup both all keepers w\nquorum both\n`,
  )
  expect(await verifyLog(log.network, [log, witnessed], { policy })).toMatchObject({
    size: size + 6,
    witnessed: { size, by: ['example.org/w'] },
    suspect: [],
  })
  expect((await verifyLog(log.network, [log], { policy })).witnessed.size).toBe(0)
})

test("it refuses a fork, an older tree and one keeper's word, and a false cosignature is not kept", async () => {
  const { log } = chattyLog(5)
  const { ask, witness } = await witnessing(log)
  await expect(ask(log, log.checkpoint(['insurer']))).rejects.toThrow(/403/)
  await ask(log)
  await expect(ask(chattyLog(9, { word: 'fork' }).log)).rejects.toMatchObject({ code: 'witness-conflict' })
  await expect(ask(chattyLog(0).log)).rejects.toMatchObject({ code: 'ahead' })
  const other = {
    ...noteKey(witness.key.name, 'cosignature', log.identity('x').signer.publicKey),
    id: witness.key.id,
  }
  await expect(ask(log, undefined, other)).rejects.toMatchObject({ code: 'bad-signature' })
})

test('of two rival requests at once, it cosigns one', async () => {
  const { log } = chattyLog(5)
  const { ask } = await witnessing(log)
  const outcomes = await Promise.allSettled([ask(log), ask(chattyLog(5, { word: 'rival' }).log)])
  expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected'])
})

const add = (url, old, note) => fetch(`${url}/add-checkpoint`, { method: 'POST', body: `old ${old}\n\n${note}` })

test('a fork of the log that it has verified gets 422, after the checks that the specification puts first', async () => {
  const [{ log }, { log: fork }] = [chattyLog(5), chattyLog(5, { word: 'fork' })]
  const { url, round } = await witnessing(log)
  await round(log)
  const status = async (old, note) => (await add(url, old, note)).status
  expect(await status(0, fork.checkpoint(['vendor-b']))).toBe(403)
  expect(await round(log)).toEqual(['equivocation vendor-b'])
  expect(await status(1_000, fork.checkpoint())).toBe(400)
  expect(await status(1, fork.checkpoint())).toBe(409)
  expect(await status(0, fork.checkpoint())).toBe(422)
  expect(await status(0, log.checkpoint())).toBe(200)
})

test("it witnesses a log whose origin is not its key's name, and no cache may keep what it last cosigned", async () => {
  const { log } = chattyLog(0)
  const { signer } = log.identity('sums')
  const origin = 'a tree of sums'
  const { url } = await witnessing(log, [
    `${formatVerifierKey(noteKey('sums.example', 'signature', signer.publicKey))} ${origin}`,
  ])
  const text = formatCheckpoint({ origin, size: 1, root: leafHash(new Uint8Array()) })
  expect((await add(url, 0, formatNote({ text, lines: [signNote(text, 'sums.example', signer)] }))).status).toBe(200)
  const latest = await fetch(`${url}/${sha256Hex(Buffer.from(origin))}/checkpoint`)
  expect([await latest.text(), latest.headers.get('cache-control')]).toEqual([
    expect.stringContaining(text),
    'no-store',
  ])
})

test("an older witness's 409 for another root at the same size is a conflict, and no race", async () => {
  const { log } = chattyLog(1)
  const { url } = await serve((_request, response) =>
    response.writeHead(409, { 'content-type': 'text/x.tlog.size' }).end(`${log.leaves.length}\n`),
  )
  const client = new WitnessClient({ key: noteKey('w', 'cosignature', log.identity('w').signer.publicKey), url })
  await expect(client.cosign(log.checkpoint(), tilesOf(log))).rejects.toMatchObject({ code: 'witness-conflict' })
})
