import { once } from 'node:events'
import { connect } from 'node:net'
import { pino } from 'pino'
import { describe, expect, it, onTestFinished } from 'vitest'
import { createServer } from '../../../node/keeper/http/server.js'
import { Turns } from '../../../node/keeper/http/turns.js'
import { HTTP_LIMITS } from '../../../node/keeper/limits.js'
import { until } from '../../support/until.js'

async function serve(limits) {
  const app = createServer(pino({ level: 'silent' }), undefined, { ...HTTP_LIMITS, ...limits })
  app.post('/', async ({ body }) => ({ length: body.length }))
  app.get('/large', async () => new Uint8Array(32 * 1_048_576))
  app.get('/wait', () => new Promise(() => {}))
  app.get('/bug', async () => Promise.reject(new Error('a secret path')))
  const url = await app.listen({ host: '127.0.0.1', port: 0 })
  onTestFinished(() => app.close())
  const open = async (text = '') => {
    const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {})
    onTestFinished(() => void socket.destroy())
    await once(socket, 'connect')
    socket.write(text)
    return socket
  }
  const post = (length) =>
    fetch(url, { method: 'POST', headers: { 'content-type': 'application/cbor' }, body: new Uint8Array(length) })
  return { url, open, post }
}

const head = (length) =>
  `POST / HTTP/1.1\r\nhost: x\r\ncontent-type: application/cbor\r\ncontent-length: ${length}\r\n\r\n`
const closed = (socket) => new Promise((resolve) => socket.resume().on('close', resolve))

describe("a keeper's HTTP server", () => {
  it('hangs up on a client that trickles its headers or its body', async () => {
    const { open } = await serve({ headersMs: 200, requestMs: 400, idleMs: 3_600_000 })
    const sockets = [await open('GET / HTTP/1.1\r\nx: '), await open(head(1_000_000))]
    const trickle = setInterval(() => sockets.map((socket) => socket.write('a')), 50)
    await Promise.all(sockets.map(closed)).finally(() => clearInterval(trickle))
    expect(sockets.map(({ destroyed }) => destroyed)).toEqual([true, true])
  })

  it.each([
    [429, { bodyBytesPerAddress: 1_000_000 }],
    [503, { bodyBytes: 1_000_000 }],
  ])('answers %i with Retry-After while stalled uploads fill its room', async (status, limits) => {
    const { open, post } = await serve(limits)
    const stalled = await open(head(1_400_000))
    const refusal = await until(() =>
      post(200_000).then(
        (answer) => answer.status !== 200 && answer,
        () => false,
      ),
    )
    expect([refusal.status, refusal.headers.get('retry-after')]).toEqual([status, '1'])
    expect((await post(100)).status).toBe(200)
    stalled.destroy()
    await until(async () => (await post(200_000).catch(() => undefined))?.ok)
  })

  it('holds no second large answer for a client that does not read', async () => {
    const { url, open } = await serve({})
    const deaf = await open('GET /large HTTP/1.1\r\nhost: x\r\n\r\n')
    await once(deaf, 'readable')
    const refusal = await fetch(`${url}/large`)
    expect([refusal.status, (await refusal.json()).error.code]).toEqual([429, 'too-many'])
  })

  it('hangs up on a client that piles waiting requests on one connection', async () => {
    const { open } = await serve({ idleMs: 3_600_000 })
    const socket = await open('GET /wait HTTP/1.1\r\nhost: x\r\n\r\n'.repeat(HTTP_LIMITS.pipelined + 1))
    await closed(socket)
    expect(socket.bytesRead).toBe(0)
  })

  it('gives one address only its share of connections', async () => {
    const { open, post } = await serve({ connectionsPerAddress: 2 })
    const held = [await open(), await open()]
    await expect(post(1)).rejects.toThrow()
    held[0].destroy()
    await until(async () => (await post(1).catch(() => undefined))?.ok)
  })

  it('keeps the cause of its own failure to itself', async () => {
    const answer = await fetch(`${(await serve({})).url}/bug`)
    expect(answer.status).toBe(500)
    expect(await answer.text()).not.toContain('secret')
  })

  it('lets only so many reads wait their turn', async () => {
    const turns = new Turns(1, 1)
    let finish = (_result) => {}
    const jobs = [turns.take(() => new Promise((resolve) => (finish = resolve))), turns.take(async () => 'second')]
    await expect(turns.take(async () => 'third')).rejects.toMatchObject({ status: 503 })
    finish('first')
    expect(await Promise.all(jobs)).toEqual(['first', 'second'])
    expect(await turns.take(async () => 'fourth')).toBe('fourth')
  })
})
