import { appendFileSync, mkdirSync, rmSync, statSync, truncateSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { openRecord } from '../../../auditor-lite/record/open-record.js'
import { isIntact, verifyLog } from '../../../auditor-lite/record/verify/verify.js'
import { exportLog } from '../../../node/auditing/export.js'
import { StaticLog } from '../../../node/auditing/static-log.js'
import { folderSource } from '../../../node/sources/folder.js'
import { SOURCE_LIMITS } from '../../../node/sources/limits.js'
import { openSources } from '../../../node/sources/open-sources.js'
import { webSource } from '../../../node/sources/web.js'
import { InputError, UnreachableError } from '../../../protocol/errors.js'
import { scratchFolder } from '../../support/command.js'
import { AUTHORS, chatter, chattyLog, enrolledLog } from '../../support/sealed-logs.js'
import { serve, serveStatic } from '../../support/static-server.js'

const { log, ids } = chattyLog(300)
const wanted = [3, 4, 150].map((i) => log.indexOf(ids[i]))

async function payloadsFrom(source) {
  const record = await openRecord(log.network, [source])
  return (await record.load(await record.entries(wanted))).map(({ payload }) => payload?.step)
}

describe('a web server', () => {
  test('is asked for only the wanted slots of a pack', async () => {
    const { url, sent } = await serveStatic(log)
    expect(await payloadsFrom(webSource(url))).toEqual([3, 4, 150])
    const slots = wanted.reduce((sum, index) => sum + log.bodies.get(index).length, 0)
    expect(sent.get('tile/bodies/000')).toBe(1024 + slots)
  })

  test('that knows no ranges serves as well', async () => {
    expect(await payloadsFrom(webSource((await serveStatic(log, { ranges: false })).url))).toEqual([3, 4, 150])
  })

  test('is not blamed when a payload is erased between two range requests', async () => {
    const { log: own, ids: sent } = chattyLog(20)
    let requests = 0
    const erasing = {
      read(path) {
        if (path.startsWith('tile/payloads/') && ++requests === 2) own.payloads.delete(own.indexOf(sent[0]))
        return own.read(path)
      },
    }
    const record = await openRecord(own.network, [webSource((await serveStatic(erasing)).url)])
    expect(await record.load(await record.entries([own.indexOf(sent[9])]))).toMatchObject([{ payload: { step: 9 } }])
    expect([record.findings().suspect, requests]).toEqual([[], 4])
  })

  test.each([
    ['fails', (response) => response.writeHead(502).end('bad gateway')],
    ['hangs up', (response) => response.destroy()],
    ['sends more than such a file holds', (response) => response.end(Buffer.alloc(100_000))],
    ['redirects', (response) => response.writeHead(301, { location: '/elsewhere' }).end()],
  ])('that %s is unreachable, and not dishonest', async (_, answer) => {
    const broken = webSource((await serve((_request, response) => answer(response))).url)
    await expect(verifyLog(log.network, [broken])).rejects.toThrow(UnreachableError)
    const record = await openRecord(log.network, [broken, log])
    expect([record.findings().suspect, record.copies()[0].state]).toEqual([[], 'unreachable'])
  })

  test('is shown a credential only when it is a named keeper', async () => {
    const shown = []
    const { url } = await serve(({ headers }, response) => {
      shown.push(headers.authorization !== undefined)
      response.writeHead(401).end()
    })
    const key = { name: 'insurer', seed: log.secretOf('insurer'), signer: log.identity('insurer').signer }
    const open = async (place) => openRecord(log.network, await openSources([place], log.network, { key }))
    await expect(open(url)).rejects.toThrow(/NAME=URL/)
    await expect(open(`operator=${url}`)).rejects.toThrow(InputError)
    expect(shown).toEqual([false, true])
  })
})

describe('a folder', () => {
  async function exported(source = log) {
    const folder = scratchFolder()
    await exportLog(log.network, [source], folder)
    return folder
  }

  test('gives single slots', async () => {
    expect(await payloadsFrom(folderSource(await exported()))).toEqual([3, 4, 150])
  })

  test('stays readable while an export replaces its unfinished tiles', async () => {
    const { log: growing, ids: sent } = chattyLog(20)
    const folder = await exported(growing)
    for (const more of [20, 300]) {
      const record = await openRecord(log.network, [folderSource(folder)])
      chatter(growing, more)
      await exportLog(log.network, [growing], folder)
      expect(await record.load(await record.entries([growing.indexOf(sent[3])]))).toMatchObject([
        { state: 'certified' },
      ])
      expect(record.findings().suspect).toEqual([])
    }
  })

  test('with a huge file, or a folder, in the place of a tile is damaged', async () => {
    const folder = await exported()
    truncateSync(join(folder, 'tile/0/000'), 2 ** 32)
    rmSync(join(folder, 'tile/payloads/000'))
    mkdirSync(join(folder, 'tile/payloads/000'))
    const result = await verifyLog(log.network, [folderSource(folder)])
    expect(isIntact(result)).toBe(false)
    expect(result.suspect[0].reason).toBe('tile/0/000 is damaged')
  })
})

describe('a pack that is too large for one answer', () => {
  const heavy = enrolledLog()
  const sent = Array.from({ length: 9 }, (_, i) =>
    heavy.send(AUTHORS[0], { kind: 'report', payload: String(i).repeat(1_000_000) }, heavy.time),
  )
  heavy.seal()
  const path = `tile/payloads/000.p/${heavy.leaves.length}`

  async function verifiedInPieces(source) {
    const read = async (...request) => {
      const bytes = await source.read(...request)
      expect(bytes?.length ?? 0).toBeLessThanOrEqual(SOURCE_LIMITS.packBytes)
      return bytes
    }
    return verifyLog(heavy.network, [{ name: 'copy', read }])
  }

  test('is exported, verified and erased from in pieces, and a stray byte in it still shows', async () => {
    const folder = scratchFolder()
    await exportLog(heavy.network, [webSource((await serveStatic(heavy)).url)], folder)
    expect(await verifiedInPieces(folderSource(folder))).toMatchObject({ certified: 9, suspect: [] })
    appendFileSync(join(folder, path), 'x')
    expect(await verifiedInPieces(folderSource(folder))).toMatchObject({
      certified: 9,
      suspect: [{ reason: `${path} is damaged` }],
    })
    await new StaticLog(folder, heavy.leaves.length).erase([heavy.indexOf(sent[0])])
    expect(statSync(join(folder, path)).size).toBeLessThan(8_100_000)
  })

  test('is not taken from a server that gives it only whole, and that server is not accused', async () => {
    const source = webSource((await serveStatic(heavy, { ranges: false })).url)
    expect(await verifyLog(heavy.network, [source, heavy])).toMatchObject({
      certified: 9,
      suspect: [],
      sources: [{ state: 'unreachable', reason: expect.stringContaining('honours ranges') }, { state: 'current' }],
    })
  })
})

test.each([
  ['nowhere', /no such file/],
  ['localhost:7300', /write http:\/\/localhost:7300/],
  ['http://user:secret@127.0.0.1:1', /no password$/],
])('%s is refused with its cause', async (place, message) => {
  await expect(openSources([place], log.network)).rejects.toThrow(message)
})
