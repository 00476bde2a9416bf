import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { adminFileIn, storeIn, withStore } from '../../../node/keeper/data-folder.js'
import { STREAM_START, signNext } from '../../../protocol/record/stream.js'
import { run } from '../../support/in-process.js'
import { sharedNetwork } from '../../support/network.js'

const PAYLOAD = 'a payload that is easy to find'
let net: Awaited<ReturnType<typeof sharedNetwork>>
let id: string
const data = () => net.settings('insurer').data
const path = (name) => join(net.folder, name)
const asInsurer = (...args) =>
  run(...args, '--network', net.networkFile, '--key', net.keyFile('insurer'), '--data', data(), '--json')

async function loseDisk() {
  await net.stop('insurer')
  rmSync(data(), { recursive: true })
}

async function expectWhole() {
  await net.start('insurer')
  const link = net.link('insurer', await net.identity('insurer'))
  expect((await link.lookup([id])).results[0].status).toBe('sealed')
  expect(await link.equivocations()).toEqual([])
}

beforeAll(async () => {
  net = await sharedNetwork({ keepers: 4, public: false, heartbeatMs: 200 })
  const [{ identity }] = await net.enrol([{ name: 'insurer/agent' }])
  const signed = signNext(identity, STREAM_START, { kind: 'report', payload: PAYLOAD }, Date.now())
  id = signed.message.id
  await net.link('insurer').submit([signed])
  await net.link('insurer', identity).lookup([id], 30_000)
})
afterAll(() => net.close())

describe("a keeper's store", () => {
  it('is refused to a second process, and its backup to whoever lacks the token', async () => {
    await expect(asInsurer('fsck')).rejects.toMatchObject({ code: 'store-in-use' })
    await expect(asInsurer('join')).rejects.toThrow('holds a store already')
    const { port } = JSON.parse(readFileSync(adminFileIn(data()), 'utf8'))
    expect((await fetch(`http://127.0.0.1:${port}/backup`)).status).toBe(401)
    expect([adminFileIn(data()), data()].map((each) => statSync(each).mode & 0o077)).toEqual([0, 0])
  })

  it('is backed up while it runs, and restored whole or not at all', async () => {
    await run('backup', path('live.backup'), '--data', data())
    await loseDisk()
    await expect(net.start('insurer')).rejects.toThrow('audita restore')

    writeFileSync(path('cut.backup'), readFileSync(path('live.backup')).subarray(0, -40))
    await expect(asInsurer('restore', path('cut.backup'))).rejects.toThrow()
    expect(existsSync(storeIn(data()))).toBe(false)
    await asInsurer('restore', path('live.backup'))
    await expectWhole()
  })

  it('is fetched again from the others when there is no backup', async () => {
    await loseDisk()
    await asInsurer('restore', '--empty')
    await expectWhole()
  })

  it('has a damaged payload found by fsck, and repaired from the others', async () => {
    await net.stop('insurer')
    expect(await asInsurer('fsck')).toMatchObject({ status: 0, json: { faults: [] } })
    await withStore(data(), async (storage) => {
      for await (const [key, value] of storage.scan('', '\uffff')) {
        const at = Buffer.from(value).indexOf(PAYLOAD)
        if (at >= 0) await storage.write(new Map([[key, value.with(at, 0)]]))
      }
    })
    expect(await asInsurer('fsck')).toMatchObject({ status: 1, json: { faults: [{ repaired: false }] } })
    expect(await asInsurer('fsck', '--repair')).toMatchObject({ status: 0, json: { faults: [{ repaired: true }] } })
    expect((await asInsurer('fsck')).json.faults).toEqual([])
    await expectWhole()
  })
})
