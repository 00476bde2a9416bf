import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { openRecord } from '../../../auditor-lite/record/open-record.js'
import { carryRegistry } from '../../../auditor-lite/record/proofs/carried-registry.js'
import { exportLog } from '../../../node/auditing/export.js'
import { signBallot } from '../../../protocol/agreement/ballot.js'
import { encodeEquivocation } from '../../../protocol/agreement/equivocation.js'
import { toBase64 } from '../../../protocol/encoding/bytes.js'
import { STREAM_START, signNext } from '../../../protocol/record/stream.js'
import { audita, scratchFolder } from '../../support/command.js'
import { run } from '../../support/in-process.js'
import { testNetwork } from '../../support/network.js'
import { AUTHORS, chatter, chattyLog, enrolledLog, flipped, frozen, writeFounding } from '../../support/sealed-logs.js'
import { serveStatic } from '../../support/static-server.js'
import { until } from '../../support/until.js'

async function workplace(log) {
  const folder = scratchFolder()
  const network = ['--network', writeFounding(folder, log)]
  await exportLog(log.network, [log], join(folder, 'log'))
  const verify = (...args) => run('verify', ...args, ...network, '--json')
  return { folder, network, copy: join(folder, 'log'), verify }
}

test('verify exits 0 when intact, 1 on a finding, 2 on bad input and 3 when nobody answers', async () => {
  const { log } = chattyLog(5)
  const { copy, network } = await workplace(log)
  const gone = await serveStatic(log)
  await gone.close()
  const status = async (place) => (await audita(['verify', place, ...network])).status
  expect(await Promise.all([copy, `${copy}-not`, gone.url].map(status))).toEqual([0, 2, 3])
  const tile = join(copy, 'tile/entries/000.p/11')
  writeFileSync(tile, flipped(readFileSync(tile), 10))
  const damaged = await audita(['verify', copy, ...network, '--json'])
  expect(damaged.status).toBe(1)
  expect(JSON.parse(damaged.stdout)).toMatchObject({
    certified: 0,
    suspect: [{ reason: expect.stringContaining('entry 0') }],
    missing: [],
  })
})

test('text from the record cannot drive the terminal', async () => {
  const { log, ids } = chattyLog(2)
  log.enact('insurer', [{ type: 'erase', indexes: [log.indexOf(ids[0])], reason: '\u001b[2J\nNothing is suspect' }])
  log.seal()
  const { copy, network } = await workplace(log)
  expect((await run('verify', copy, ...network)).stdout).toContain('\\u001b[2J\\u000aNothing')
})

describe('an equivocation proof, with only the founding file', () => {
  const ballots = (log) =>
    ['aa', 'bb'].map(
      (byte) =>
        signBallot(
          { step: 'prevote', epoch: 2, round: 0, value: byte.repeat(32), validRound: -1 },
          log.identity('insurer'),
        ).bytes,
    )
  const twoMessages = (identity) =>
    ['yes', 'no'].map((payload) => signNext(identity, STREAM_START, { kind: 'report', payload }, 0))

  test('names its signer, for each of the four kinds', async () => {
    const [log, sameSize, smaller] = [enrolledLog(), enrolledLog(), enrolledLog()]
    const [first, second] = ballots(log)
    log.enact('operator', [
      { type: 'equivocation', proof: toBase64(encodeEquivocation({ kind: 'ballots', first, second })) },
    ])
    for (const each of twoMessages(log.identity(AUTHORS[0]))) log.submit(each)
    log.seal()
    chatter(sameSize, 3)
    chatter(smaller, 1)
    const liars = [
      frozen(sameSize, '', sameSize.checkpoint(['vendor-a'])),
      frozen(smaller, '', smaller.checkpoint(['vendor-b'])),
    ]
    const urls = (await Promise.all(liars.map((liar) => serveStatic(liar)))).map(({ url }) => url)
    const { folder, copy, verify } = await workplace(log)
    const { proofFiles } = (await verify(copy, ...urls, '--proofs', folder)).json
    const found = {}
    for (const file of proofFiles) {
      const { status, json } = await verify(file)
      const [{ kind, signers }] = json.equivocations
      expect([status, json.suspect.map(({ author }) => author)]).toEqual([1, signers])
      expect(readFileSync(file).length).toBeLessThan(5_000)
      found[kind] = signers
    }
    expect(found).toEqual({ roots: ['vendor-a'], trees: ['vendor-b'], ballots: ['insurer'], messages: [AUTHORS[0]] })
  })

  test('convicts nobody under a key that its keeper enrolled in a tree that was never sealed', async () => {
    const { folder, verify } = await workplace(enrolledLog())
    const invented = enrolledLog()
    const framer = { ...invented.identity('framer'), name: AUTHORS[0] }
    invented.enact('vendor-a', [{ type: 'rotate', name: AUTHORS[0], key: framer.signer.publicKey }])
    invented.seal()
    const [sealed] = (await openRecord(invented.network, [invented])).pulled.branches
    const [first, second] = twoMessages(framer).map(({ body }) => body)
    const proof = toBase64(encodeEquivocation({ kind: 'messages', first, second }))
    const check = async (lines) => {
      const registry = toBase64(await carryRegistry({ ...sealed, seal: { ...sealed.seal, lines } }))
      writeFileSync(
        join(folder, 'p.json'),
        JSON.stringify({ format: 'audita-equivocation/1', network: invented.network.id, proof, registry }),
      )
      return verify(join(folder, 'p.json'))
    }
    await expect(check(sealed.seal.lines.filter(({ name }) => name.endsWith('vendor-a')))).rejects.toThrow(
      /convicts nobody.*1 of the 3/,
    )
    expect((await check(sealed.seal.lines)).status).toBe(1)
  })
})

describe('prove', () => {
  test('writes a proof that verify checks, also after a change of keepers, and that fails when altered', async () => {
    const { log, ids } = chattyLog(300)
    log.enact(
      'insurer',
      ['vendor-a', 'vendor-b'].map((name) => ({ type: 'remove-keeper', name })),
    )
    log.seal()
    log.seal()
    const { folder, copy, network, verify } = await workplace(log)
    const file = join(folder, 'p.tlog-proof')
    await run('prove', ids[7], '--from', copy, ...network, '--out', file)
    const text = readFileSync(file, 'utf8')
    const index = log.indexOf(ids[7])
    writeFileSync(file, `\ufeff${text.replaceAll('\n', ' \r\n')}\r\n`)
    expect(await verify(file)).toMatchObject({
      status: 0,
      json: { included: [{ id: ids[7], index, cosigners: ['insurer', 'operator'] }] },
    })
    writeFileSync(file, text.replace(`index ${index}`, `index ${index + 1}`))
    expect(await verify(file)).toMatchObject({ status: 1, json: { included: [], suspect: [{ source: file }] } })
    await expect(run('prove', '0'.repeat(64), '--from', copy, ...network)).rejects.toThrow(/not among the/)
  })
})

test("a private keeper is verified, exported and asked for a proof with a reader's key, and not without", async () => {
  const net = await testNetwork({ public: false })
  const [agent, reader] = await net.enrol([{ name: 'operator/agent' }, { name: 'operator/auditor', role: 'reader' }])
  const signed = signNext(agent.identity, STREAM_START, { kind: 'report', payload: 'hello' }, Date.now())
  await net.link('operator', agent.identity).submit([signed])
  await until(
    async () =>
      (await net.link('operator', agent.identity).lookup([signed.message.id], 1_000)).results[0].status === 'sealed',
  )
  const folder = scratchFolder()
  const flags = ['--network', net.networkFile, '--key', reader.keyFile, '--json']
  await expect(run('verify', '--network', net.networkFile)).rejects.toThrow(/reader's key with --key/)
  expect(await run('verify', ...flags)).toMatchObject({ status: 0, json: { certified: 1 } })
  expect(await run('export', net.url('operator'), '--out', folder, ...flags)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('private'),
  })
  expect(await run('verify', folder, '--network', net.networkFile, '--json')).toMatchObject({
    status: 0,
    json: { certified: 1 },
  })
  expect((await run('prove', signed.message.id, '--out', join(folder, 'p'), ...flags)).json.author).toBe(
    'operator/agent',
  )
})
