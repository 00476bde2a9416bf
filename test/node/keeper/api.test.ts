import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { KEEPER_ROUTES } from '../../../node/api/keeper-routes.js'
import { KeeperLink } from '../../../node/client/keeper-link.js'
import { RegistryFollower } from '../../../node/client/registry-follower.js'
import { checkPromise } from '../../../protocol/agreement/promise.js'
import { fromBase64 } from '../../../protocol/encoding/bytes.js'
import { STREAM_START, signNext } from '../../../protocol/record/stream.js'
import { BATCH_LIMITS } from '../../../protocol/record/submission.js'
import { signCredential } from '../../../protocol/registry/credential.js'
import { readSlot } from '../../../protocol/tlog/pack.js'
import { sharedNetwork, testNetwork } from '../../support/network.js'
import { until } from '../../support/until.js'

let net: Awaited<ReturnType<typeof sharedNetwork>>
const who = {}
const last = {}
const as = (name?) => net.link('operator', who[name])

function sign(name, draft = {}) {
  const signed = signNext(who[name], last[name] ?? STREAM_START, { kind: 'report', ...draft }, Date.now())
  last[name] = signed.message
  return signed
}

async function seal(signed) {
  await as().submit([signed])
  return (await as('reader').lookup([signed.message.id], 30_000)).results[0].index
}

beforeAll(async () => {
  net = await sharedNetwork({ public: false })
  const members = ['alice', 'bob', 'carol', 'leaver', 'reader'].map((name) => ({
    name: `operator/${name}`,
    role: name === 'reader' ? name : 'principal',
  }))
  for (const { identity } of await net.enrol(members)) who[identity.name.slice('operator/'.length)] = identity
  who.keeper = await net.identity('operator')
})
afterAll(() => net.close())

describe("a private network's keeper", () => {
  it('promises a message, delivers it, seals it and proves it', async () => {
    const signed = sign('alice', { to: ['operator/bob'], payload: 'hello' })
    const { id } = signed.message
    const waiting = as('bob').inbox(undefined, 30_000)
    const { results, promise } = await as().submit([signed])
    expect(results).toEqual([{ id, status: 'accepted' }])
    expect(checkPromise(fromBase64(promise, ''), net.network.id, net.network.keepers[0]).ids).toEqual([id])
    expect(fromBase64((await waiting).messages[0].payload, '')).toEqual(signed.payload)
    expect((await as('carol').inbox(undefined)).messages).toEqual([])

    const [standing] = (await as('alice').lookup([id], 30_000)).results
    const proved = await new RegistryFollower(net.network).checkProof(id, await as('bob').proof(id), as('bob'))
    expect(standing).toEqual({ id, status: 'sealed', index: proved.index })
    expect(await as('alice').stream()).toMatchObject({ seq: signed.message.seq })
    await expect(as('carol').proof(id)).rejects.toMatchObject({ code: 'not-found' })
  })

  it.each([
    ['checkpoint', [200, 200, 200, 200]],
    ['tile/0/000.p/1', [200, 200, 200, 200]],
    ['v1/status', [200, 200, 200, 200]],
    ['healthz', [200, 200, 200, 200]],
    ['readyz', [200, 200, 200, 200]],
    ['v1/registry', [401, 200, 200, 200]],
    ['v1/inbox', [401, 200, 200, 200]],
    ['v1/stream', [401, 200, 200, 200]],
    ['tile/entries/000.p/1', [401, 403, 200, 200]],
    ['tile/%65ntries/000.p/1', [401, 403, 200, 200]],
    ['tile/bodies/000.p/1', [401, 403, 200, 200]],
    ['tile/payloads/000.p/1', [401, 403, 200, 200]],
    ['v1/equivocations', [401, 403, 200, 200]],
    ['metrics', [404, 404, 404, 404]],
    ['backup', [404, 404, 404, 404]],
  ])('answers /%s to a stranger, a principal, a reader and a keeper with %j', async (path, statuses) => {
    const answers = await Promise.all([undefined, 'alice', 'reader', 'keeper'].map((name) => as(name).request(path)))
    expect(answers.map(({ status }) => status)).toEqual(statuses)
  })

  it('refuses a credential for another keeper, an old one, a forged one and a revoked one', async () => {
    const statusOf = async (authorization) =>
      (await fetch(`${net.url('operator')}/v1/inbox`, { headers: { authorization } })).status
    const good = signCredential(who.leaver, 'operator', Date.now())
    expect(await statusOf(good)).toBe(200)
    expect(await statusOf(signCredential(who.leaver, 'insurer', Date.now()))).toBe(401)
    expect(await statusOf(signCredential(who.leaver, 'operator', Date.now() - 3_600_000))).toBe(401)
    expect(await statusOf(signCredential({ ...who.leaver, signer: who.bob.signer }, 'operator', Date.now()))).toBe(401)
    expect(await statusOf('Audita ???')).toBe(401)
    await net.enact([{ type: 'revoke', name: 'operator/leaver' }])
    expect(await statusOf(good)).toBe(401)
  })

  it('refuses a bad signature with its cause, and still takes the genuine message', async () => {
    const genuine = sign('carol')
    const forged = { body: genuine.body.with(-1, genuine.body.at(-1) ^ 1), payload: null }
    const { results, promise } = await as().submit([forged, { body: Uint8Array.of(1), payload: null }])
    expect(results.map(({ code, retry }) => [code, retry])).toEqual([
      ['bad-signature', false],
      ['malformed', false],
    ])
    expect(promise).toBeNull()
    expect(await seal(genuine)).toBeGreaterThan(0)
  })

  it.each([
    ['v1/messages', 'application/cbor', 'not cbor', 400],
    ['v1/messages', 'application/json', '[]', 415],
    ['v1/messages', 'text/plain', 'x', 415],
    ['v1/lookup', 'application/json', '{', 400],
    ['v1/lookup', 'application/json', '{"ids":["x"]}', 400],
    ['v1/lookup', 'application/json', '{"ids":[],"wait":999999}', 400],
    ['v1/inbox?after=nonsense', undefined, undefined, 400],
    ['v1/registry?after=-1', undefined, undefined, 400],
    ['v1/proof/x', undefined, undefined, 400],
    ['tile/bodies/000.p/1?slots=a', undefined, undefined, 400],
    ['tile/0/999', undefined, undefined, 404],
    ['tile/%zz', undefined, undefined, 400],
  ])('refuses /%s with %s %s as %i, with a cause', async (path, type, body, status) => {
    const request = type && { method: 'POST', headers: { 'content-type': type }, body }
    const answer = await as('reader').request(path, request)
    expect(answer.status).toBe(status)
    expect(JSON.parse(Buffer.from(answer.bytes).toString()).error.message).toMatch(/\w/)
  })

  it('serves only the slots asked for, and lets no cache keep a pack', async () => {
    const [first, second] = [sign('bob', { payload: 1 }), sign('bob', { payload: 2 })]
    const indexes = [await seal(first), await seal(second)]
    const width = indexes[1] + 1
    const { bytes, headers } = await as('reader').request(`tile/payloads/000.p/${width}?slots=${indexes[1]}`)
    expect(indexes.map((index) => readSlot(bytes, width, index))).toEqual([undefined, second.payload])
    expect(headers.get('cache-control')).toBe('no-store')
    expect((await as('reader').request('tile/entries/000.p/1')).headers.get('cache-control')).toMatch(/^private/)
  })

  it('serves a byte range of an entry tile, and the whole for a range that it cannot serve', async () => {
    const get = (range?) => as('reader').request('tile/entries/000.p/2', { headers: range && { range } })
    const whole = (await get()).bytes
    const { status, headers, bytes } = await get('bytes=2-9')
    expect([status, headers.get('content-range'), bytes]).toEqual([
      206,
      `bytes 2-9/${whole.length}`,
      whole.slice(2, 10),
    ])
    expect(await get('bytes=0-999999')).toMatchObject({ status: 206, bytes: whole })
    expect(await get('bytes=999999-')).toMatchObject({ status: 200, bytes: whole })
  })

  it('answers as its routes say', async () => {
    for (const { path, answer } of [KEEPER_ROUTES.status, KEEPER_ROUTES.registry, KEEPER_ROUTES.health]) {
      await expect(as('reader').json(answer, path.slice(1))).resolves.toBeDefined()
    }
  })
})

describe('a keeper that is sent noise', () => {
  it('answers its sender with 429, and goes on hearing a member at the same address', async () => {
    const net = await testNetwork()
    const [{ identity }] = await net.enrol([{ name: 'operator/agent' }])
    const body = new Uint8Array(BATCH_LIMITS.bytes)
    const noise = { method: 'POST', headers: { 'content-type': 'application/cbor' }, body }
    await until(async () => (await net.link('operator').request('v1/messages', noise)).status === 429)
    const signed = signNext(identity, STREAM_START, { kind: 'report' }, Date.now())
    expect((await net.link('operator', identity).submit([signed])).results).toMatchObject([{ status: 'accepted' }])
  })
})

describe('a keeper with no quorum', () => {
  it('is healthy and not ready, opens its public record to all, and answers a flood with 429', async () => {
    const net = await testNetwork({ keepers: 2 })
    const [{ identity }] = await net.enrol([{ name: 'operator/flooder' }])
    await net.stop()
    await net.start('operator')
    const link = new KeeperLink({ name: 'operator', http: net.url('operator') }, { timeoutMs: 120_000 })
    const answers = await Promise.all(
      ['healthz', 'readyz', 'tile/bodies/000.p/1', 'v1/inbox'].map((path) => link.request(path)),
    )
    expect(answers.map(({ status }) => status)).toEqual([200, 503, 200, 401])

    const payload = 'x'.repeat(BATCH_LIMITS.bytes / 2 - 1_000)
    const flood = async () => {
      for (let seq = 0; seq < 100; seq++)
        await link.submit([signNext(identity, { seq, time: 0 }, { kind: 'report', payload }, Date.now())])
    }
    await expect(flood()).rejects.toMatchObject({ message: expect.stringContaining('429'), retryAfterMs: 1_000 })
  })
})
