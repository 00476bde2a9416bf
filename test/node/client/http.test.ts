import { once } from 'node:events'
import { createServer } from 'node:http'
import { build } from 'esbuild'
import { expect, onTestFinished, test } from 'vitest'
import { exchange } from '../../../node/client/http.js'
import { KeeperLink } from '../../../node/client/keeper-link.js'
import { ROOT } from '../../support/command.js'

async function serve(answer) {
  const server = createServer(answer).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}`
}

test('an answer that never ends, or is too large, counts as no answer', async () => {
  const url = await serve((_request, response) => response.write('x'.repeat(100)))
  await expect(exchange(url, { timeoutMs: 50 })).rejects.toThrow('no answer within')
  await expect(exchange(url, { maxBytes: 99 })).rejects.toThrow('larger than the limit')
})

test('a redirect is not followed', async () => {
  const paths: string[] = []
  const http = await serve(
    (request, response) => paths.push(request.url) && response.writeHead(302, { location: '/other' }).end(),
  )
  await expect(new KeeperLink({ name: 'operator', http }).status()).rejects.toMatchObject({ code: 'bad-answer' })
  expect(paths).toEqual(['/v1/status'])
})

test('a patient link waits out Retry-After', async () => {
  let asked = 0
  const http = await serve((_request, response) =>
    response.writeHead(++asked < 3 ? 429 : 200, { 'retry-after': '0' }).end('{"proofs":[]}'),
  )
  await expect(new KeeperLink({ name: 'operator', http }).equivocations()).rejects.toMatchObject({ code: 'busy' })
  expect(await new KeeperLink({ name: 'operator', http }, { patienceMs: 60_000 }).equivocations()).toEqual([])
})

test('the entry point has only small packages behind it', async () => {
  const settings = {
    bundle: true,
    write: false,
    metafile: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
  } as const
  const { metafile } = await build({ ...settings, absWorkingDir: ROOT, entryPoints: ['node/client/index.ts'] })
  const imported = Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path))
  expect(imported.filter((path) => !/^(node:|@noble\/|@scure\/|cborg$|zod$)/.test(path))).toEqual([])
})
