import { copyFileSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { verifyLog } from '../../../auditor-lite/record/verify/verify.js'
import { freePorts } from '../../../node/keeper/free-ports.js'
import { openSources } from '../../../node/sources/open-sources.js'
import { signBallot } from '../../../protocol/agreement/ballot.js'
import { encodeEquivocation } from '../../../protocol/agreement/equivocation.js'
import { toBase64 } from '../../../protocol/encoding/bytes.js'
import { STREAM_START, signNext } from '../../../protocol/record/stream.js'
import { run } from '../../support/in-process.js'
import { sharedNetwork, testNetwork } from '../../support/network.js'
import { until } from '../../support/until.js'

let net: Awaited<ReturnType<typeof sharedNetwork>>
let motions = 0
const path = (name) => join(net.folder, name)
const audita = (...args) => run(...args, '--network', net.networkFile, '--json')
const as = (keeper, ...args) => audita(...args, '--key', net.keyFile(keeper))
const listing = async () => (await as('operator', 'registry', 'list')).json

async function propose(...args) {
  return (await as('operator', 'propose', ...args, '--out', path(`motion-${motions++}.json`))).json.file
}

async function pass(file, endorsers = ['vendor-a', 'insurer']) {
  for (const keeper of endorsers) await as(keeper, 'endorse', file, '--yes')
  return as('operator', 'enact', file, '--yes')
}

async function keygen(name, out) {
  const [http, p2p] = await freePorts(2)
  const addresses = name.includes('/') ? [] : ['--http', `http://127.0.0.1:${http}`, '--p2p', `127.0.0.1:${p2p}`]
  return (await run('keygen', name, ...addresses, '--out', path(`keys/${out}`), '--json')).json
}

beforeAll(async () => {
  net = await sharedNetwork({ keepers: 4, public: false })
})
afterAll(() => net.close())

describe('changing the registry from the command line', () => {
  it("enrols, rotates and revokes a keeper's own member in one step each, and nobody else's", async () => {
    const { cardFile } = await keygen('vendor-a/agv', 'agv')
    await expect(as('insurer', 'registry', 'enrol', cardFile)).rejects.toThrow('only names that begin with insurer/')
    const { id } = (await as('vendor-a', 'registry', 'enrol', cardFile, '--mandate', 'Carries pallets')).json
    expect((await listing()).mandates).toMatchObject([{ name: 'vendor-a/agv', id, text: 'Carries pallets' }])
    const next = await keygen('vendor-a/agv', 'agv-2')
    await as('vendor-a', 'registry', 'rotate', next.cardFile)
    expect((await listing()).members).toMatchObject([{ key: next.card.key }])
    await as('vendor-a', 'registry', 'revoke', 'vendor-a/agv')
    expect((await listing()).members).toEqual([])
  })

  it('shows an endorser all that it signs, and needs a quorum', async () => {
    const text = `format: audita-standard/1\nname: plant # \u202e\nduties:\n  - { name: speed, binds: ['vendor-a/*'], require: 'message.state.speed <= 1.5' }\n`
    writeFileSync(path('standard.yaml'), text)
    const file = await propose('standard', path('standard.yaml'))
    await expect(as('insurer', 'endorse', file)).rejects.toThrow('nothing was signed')
    copyFileSync(file, path('copy.json'))
    const { stderr } = await as('insurer', 'endorse', file, '--yes')
    expect(stderr).toContain('message.state.speed <= 1.5')
    expect(stderr).toContain('\\u202e')
    await expect(as('operator', 'enact', file, '--yes')).rejects.toThrow('needs 3 keepers behind it, and it has 2')

    await as('vendor-b', 'endorse', path('copy.json'), '--yes')
    writeFileSync(path('altered.json'), readFileSync(file, 'utf8').replace('1.5', '9.5'))
    await expect(pass(path('altered.json'), ['vendor-b'])).rejects.toThrow('it has 2')
    await as('operator', 'enact', file, path('copy.json'), '--yes')
    expect((await listing()).standards).toMatchObject([{ name: 'plant' }])
    await expect(as('operator', 'enact', file, path('copy.json'), '--yes')).rejects.toThrow('enacted already')
  })

  it('names reporters, and registers and withdraws a policy and a stack', async () => {
    writeFileSync(path('policy.json'), '{ "speed": 1 }')
    await pass(await propose('reporters', 'agv', 'operator/lidar'))
    await pass(await propose('policy', 'vendor-a/planner', path('policy.json')))
    await pass(await propose('stack', 'facility', 'ab'.repeat(32)))
    expect(await listing()).toMatchObject({
      reporters: [{ actuator: 'agv', names: ['operator/lidar'] }],
      policies: [{ policy: { speed: 1 } }],
      stacks: [{ name: 'facility' }],
    })
    await expect(propose('stack', 'facility')).rejects.toThrow('either a digest or --withdraw')
    await pass(await propose('stack', 'facility', '--withdraw'))
    expect((await listing()).stacks).toEqual([])
  })

  it('erases a payload by its message id, but not under a hold', async () => {
    const [{ identity }] = await net.enrol([{ name: 'operator/camera' }])
    const signed = signNext(identity, STREAM_START, { kind: 'report', payload: 'a face' }, Date.now())
    const { id } = signed.message
    await net.link('operator').submit([signed])
    const [{ index }] = (await net.link('operator', identity).lookup([id], 30_000)).results
    await as('insurer', 'registry', 'hold', 'claim', '--first', id, '--reason', 'open claim')
    const file = await propose('erase', id, '--reason', 'personal data')
    expect((await as('vendor-b', 'endorse', file, '--yes')).stderr).toContain(
      `Entry ${index} is a report by operator/camera`,
    )
    await expect(pass(file)).rejects.toThrow('under the hold insurer/claim')
    await as('insurer', 'registry', 'release', 'claim')
    await pass(file)
    expect((await listing()).erasures).toMatchObject([{ index, reason: 'personal data' }])
  })

  it('puts a proof of equivocation on the record, and refuses one that shows nothing', async () => {
    const [{ identity }] = await net.enrol([{ name: 'vendor-b/twofaced' }])
    const ballot = (keeper, value) =>
      signBallot({ step: 'prevote', epoch: 1e6, round: 0, value, validRound: -1 }, keeper).bytes
    const record = (keeper) => {
      const proof = toBase64(
        encodeEquivocation({ kind: 'ballots', first: ballot(keeper, null), second: ballot(keeper, 'ab'.repeat(32)) }),
      )
      writeFileSync(
        path('proof.json'),
        JSON.stringify({ format: 'audita-equivocation/1', network: net.network.id, proof, registry: null }),
      )
      return as('operator', 'registry', 'equivocation', path('proof.json'))
    }
    await expect(record({ ...identity, name: 'vendor-b' })).rejects.toThrow('convicts nobody')
    await record(await net.identity('vendor-b'))
    expect((await listing()).equivocations).toMatchObject([{ signer: 'vendor-b', kind: 'ballots' }])
  })

  it('adds a keeper that joins from nothing, rotates a key and removes a keeper; the history still verifies', async () => {
    const port = await keygen('port', 'port')
    await as('port', 'join', '--data', net.settings('port').data)
    const joining = net.launch('port')
    await pass(await propose('add-keeper', port.cardFile))
    await joining.listening

    const rotated = await keygen('insurer', 'insurer-2')
    await net.stop('insurer')
    await net.start('insurer', { key: [net.keyFile('insurer'), rotated.keyFile] })
    await pass(await propose('rotate-keeper', rotated.cardFile), ['vendor-a', 'vendor-b', 'port'])
    await pass(await propose('remove-keeper', 'vendor-b'), ['vendor-a', 'insurer-2', 'port'])

    // With these two gone, a seal needs both the newcomer and the rotated key.
    await Promise.all([net.stop('vendor-a'), net.stop('vendor-b')])
    await as('port', 'registry', 'hold', 'last', '--first', '0', '--reason', 'a test')
    const { keepers } = await until(async () => {
      const { json, status } = await as('operator', 'status')
      return status === 0 && json
    })
    expect(
      keepers
        .filter(({ ready }) => ready)
        .map(({ name }) => name)
        .sort(),
    ).toEqual(['insurer', 'operator', 'port'])

    const key = { ...(await net.identity('operator')), seed: new Uint8Array(32) }
    const verified = await verifyLog(net.network, await openSources([`port=${port.card.http}`], net.network, { key }))
    expect(verified).toMatchObject({ equivocations: [{ signers: ['vendor-b'] }], missing: [{ cause: 'erased' }] })
    expect(verified.cosigners.toSorted()).toEqual(['insurer', 'operator', 'port'])
  })
})

describe('the only keeper of a private network', () => {
  it('enacts its own rotation when it gives both keys, and seals on under the new one', async () => {
    const lone = await testNetwork({ public: false })
    const { keyFile, cardFile, card } = await keygen('operator', 'lone-2')
    const [old, file] = [lone.keyFile('operator'), join(lone.folder, 'motion.json')]
    const command = (...args) => run(...args, '--network', lone.networkFile, '--json')
    await lone.stop()
    await lone.start('operator', { key: [old, keyFile] })
    await expect(command('propose', 'rotate-keeper', cardFile, '--out', file)).rejects.toThrow('with --key')
    await command('propose', 'rotate-keeper', cardFile, '--out', file, '--key', old)
    await expect(command('enact', file, '--yes', '--key', old)).rejects.toThrow('a second --key')
    await expect(command('enact', file, '--yes', '--key', keyFile)).rejects.toThrow('the key that is in force')
    await command('enact', file, '--yes', '--key', keyFile, '--key', old)
    await command('registry', 'hold', 'after', '--first', '0', '--reason', 'a test', '--key', keyFile)
    expect((await command('registry', 'list', '--key', keyFile)).json.keepers).toMatchObject([{ key: card.key }])
  })
})
