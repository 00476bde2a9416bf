// What users have stored must open whole in every later release. The files in test/fixtures/ were written by the
// commands of the release that their folder names, and are never written again. Their keys protect nothing.
// The report's page is kept without its script and its style.
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { Keeper, localPorts } from '../../keeper/index.js'
import { Outbox } from '../../node/client/outbox/outbox.js'
import { Store } from '../../node/client/outbox/store.js'
import { readFoundingFile } from '../../node/files/founding-file.js'
import { readKeyFile } from '../../node/files/key-file.js'
import { openStore } from '../../node/keeper/data-folder.js'
import { readMemberCard } from '../../node/operator/card-file.js'
import { readMotionFile } from '../../node/operator/motion-file.js'
import { WatchStore } from '../../node/watch/store.js'
import { ROOT, scratchFolder } from '../support/command.js'
import { run } from '../support/in-process.js'
import { until } from '../support/until.js'

const INTACT = { suspect: [], missing: [], equivocations: [] }

/** A copy, because opening a store rewrites its files. */
async function stored() {
  const folder = scratchFolder()
  cpSync(join(ROOT, 'test/fixtures/0.1'), folder, { recursive: true })
  const path = (name) => join(folder, name)
  const facts = JSON.parse(readFileSync(path('facts.json'), 'utf8'))
  const audita = async (...words) => {
    const { status, json } = await run(...words, '--network', path('network.json'), '--json')
    expect(status).toBe(0)
    return json
  }
  return { path, facts, audita, network: await readFoundingFile(path('network.json')) }
}

test('the founding file, a motion, a card and the keys, one under a passphrase', async () => {
  const { path, facts, network } = await stored()
  expect(network.id).toBe(facts.network)
  expect((await readKeyFile(path('operator.key'))).signer.publicKey).toBe(network.keepers[0].key)
  expect((await readKeyFile(path('locked.key'), async () => 'fixture')).name).toBe('operator/locked')
  expect((await readMemberCard(path('locked.card'))).name).toBe('operator/locked')
  expect((await readMotionFile(path('reporters.motion'), network)).changes).toMatchObject([{ type: 'reporters' }])
})

test("a keeper's store holds its messages, and the keeper seals on from it", async () => {
  const { path, facts, network, audita } = await stored()
  expect(await audita('fsck', '--data', path('keeper'))).toMatchObject({ faults: [] })
  const storage = await openStore(path('keeper'))
  const transport = { broadcast() {}, request: () => Promise.reject(new Error('alone')), connected: () => [] }
  const { signer } = await readKeyFile(path('operator.key'))
  const keeper = await Keeper.open({
    network,
    name: 'operator',
    signers: [signer],
    ports: { ...localPorts, storage, transport },
  })
  onTestFinished(() => keeper.stop().then(() => storage.close()))
  const { epoch } = keeper.status()
  keeper.start()
  await until(() => keeper.status().epoch > epoch)
  expect((await keeper.lookup(facts.messages)).map(({ status }) => status)).toEqual(facts.messages.map(() => 'sealed'))
})

test('a backup restores to a sound store', async () => {
  const { path, facts, audita } = await stored()
  await audita('restore', path('keeper.backup'), '--key', path('operator.key'), '--data', path('restored'))
  const { size, faults } = await audita('fsck', '--data', path('restored'))
  expect([size >= facts.size, faults]).toEqual([true, []])
})

test("an agent's outbox remembers its place", async () => {
  const { path, network } = await stored()
  const { name, signer } = await readKeyFile(path('optimiser.key'))
  const store = await Store.open(path('optimiser.key.outbox'))
  onTestFinished(() => store.close())
  const outbox = new Outbox(store, { network: network.id, name, signer })
  expect(outbox.sign({ kind: 'heartbeat' }, Date.now()).signed.message.seq).toBe(2)
})

test("a static log, a proof and an auditor's store verify", async () => {
  const { path, facts, network, audita } = await stored()
  expect(await audita('verify', path('log'))).toMatchObject({ size: facts.size, certified: facts.certified, ...INTACT })
  expect(await audita('verify', path('watch'))).toMatchObject({ certified: facts.certified, ...INTACT })
  expect(JSON.stringify(await audita('verify', path('message.tlog-proof')))).toContain(facts.messages[1])
  const store = await WatchStore.open(path('watch'), network)
  onTestFinished(() => store.close())
  expect(store.memory.checkpoint).toContain(network.origin)
})

test.each(['redundancy', 'omission', 'conditioning', 'deletion'])(
  'the bundle of %s replays to its digest',
  async (name) => {
    const { path, facts } = await stored()
    const { status, json } = await run('replay', path(`${name}.audita`), '--network', path('simulation.json'), '--json')
    expect([status, json.digest]).toEqual([0, facts.digests[name]])
  },
)

test('a case, under the sealed standard and with an encrypted payload, gives the digest of its bundle and its page', async () => {
  const { path, facts, audita } = await stored()
  const verdicts = [
    await audita('audit', path('case.yaml'), '--from', path('log'), '--key', path('operator.key')),
    await audita('replay', path('cold-store.audita')),
    await audita('replay', path('report.html')),
  ]
  expect(verdicts.map(({ digest }) => digest)).toEqual(Array(3).fill(facts.digests['cold-store']))
  expect(verdicts[0].principals).toContainEqual(
    expect.objectContaining({ name: 'operator/optimiser', finding: 'culpable' }),
  )
  expect(await audita('verify', path('report.html'))).toMatchObject(INTACT)
})
