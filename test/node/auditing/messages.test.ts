import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportLog } from '../../../node/auditing/export.js'
import { encryptPayload } from '../../../protocol/record/encryption.js'
import { scratchFolder } from '../../support/command.js'
import { run } from '../../support/in-process.js'
import { auditNamed, leaveBundle } from '../../support/reported-incidents.js'
import { AUTHORS, chatter, chattyLog, writeFounding } from '../../support/sealed-logs.js'

async function over(log) {
  const folder = scratchFolder()
  await exportLog(log.network, [log], join(folder, 'log'))
  const flags = ['--network', writeFounding(folder, log), '--from', join(folder, 'log')]
  const ids = async (...words) =>
    (await run('messages', ...words, ...flags, '--json')).json.messages.map(({ id }) => id)
  return { folder, flags, ids }
}

test('it lists commands and reports page by page, by author, and up to a time', async () => {
  const { log, ids: early } = chattyLog(10)
  const time = new Date(log.time - 1).toISOString()
  const late = chatter(log, 20)
  const heartbeat = log.send(AUTHORS[0], { kind: 'heartbeat' }, log.time + 1)
  log.seal()
  const { flags, ids } = await over(log)
  expect(await ids()).toEqual(late.toReversed())
  const [, before] = /--before (\d+)/.exec((await run('messages', ...flags)).stdout)
  expect(await ids('--before', before)).toEqual(early.toReversed())
  expect(await ids('--before', time)).toEqual(early.toReversed())
  expect(await ids(AUTHORS[0], '--limit', '1')).toEqual([late[18]])
  expect(await ids(AUTHORS[0], '--limit', '1', '--all')).toEqual([heartbeat])
  await expect(ids('--before', '2026-03-01T14:05:00')).rejects.toThrow('with its zone')
})

test('the digits that a verdict prints find a message or a mandate, and prove it', async () => {
  const { log, ids: sent } = chattyLog(5)
  const { folder, flags, ids } = await over(log)
  const mandate = log.registry.changes[0].leaf.message.id
  expect([await ids(sent[2].slice(0, 8)), await ids(mandate.slice(0, 9))]).toEqual([[sent[2]], [mandate]])
  expect((await run('messages', sent[2].slice(0, 8), ...flags)).stdout).toContain(sent[2])
  const proved = await run('prove', sent[2].slice(0, 8), ...flags, '--out', join(folder, 'proof'), '--json')
  expect(proved.json.id).toBe(sent[2])
  await expect(run('prove', sent[2].slice(0, 7), ...flags)).rejects.toThrow('first 8 digits')
})

test('it says why a content is not shown, and text from the record cannot drive the terminal', async () => {
  const { log } = chattyLog(0)
  const [author] = AUTHORS
  const readers = [{ name: 'insurer', key: log.identity('insurer').signer.publicKey }]
  log.send(author, { kind: 'report', payload: encryptPayload('secret', author, readers) }, log.time)
  log.send(author, { kind: 'report', payload: 'a\u202eb\u009b' }, log.time)
  log.seal()
  const { stdout } = await run('messages', ...(await over(log)).flags)
  expect(stdout).toMatch(/missing .*encrypted/)
  expect(stdout).toContain('"a\\u202eb\\u009b"')
})

test('a bundle shows the message that its verdict names, and calls nothing missing that its audit did not read', async () => {
  const audited = await auditNamed('redundancy')
  const [bundle, ...network] = leaveBundle(scratchFolder(), audited)
  const { report } = audited.verdict.harm
  const { json } = await run('messages', report.slice(0, 8), ...network, '--from', bundle, '--json')
  expect(json.messages).toMatchObject([{ id: report, state: 'certified', effect: { actuator: 'floor' } }])
  const { messages } = (await run('messages', ...network, '--from', bundle, '--all', '--json')).json
  expect(new Set(messages.map(({ state }) => state))).toEqual(new Set(['certified', 'not-carried']))
})
