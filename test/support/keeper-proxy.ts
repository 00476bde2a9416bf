// Stands between a client and one real keeper, to make that keeper slow, silent or dishonest.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import type { LocalNetwork } from '../../node/keeper/local-network.js'

interface Call {
  path: string
  body: Buffer
  /** The real keeper's answer. */
  forward(): ReturnType<Response['json']>
}

/** `meddle` gives the answer in the keeper's place, or undefined to let the call through. Gives `name=url`. */
export async function proxyOf(net: LocalNetwork, keeper: string, meddle: (call: Call) => unknown) {
  const server = createServer(async (request, response) => {
    try {
      const body = await buffer(request)
      const { method, url: path = '' } = request
      const headers = Object.entries(request.headers).filter(([name]) => /^(authorization|content-type)$/.test(name))
      const pass = () =>
        fetch(net.url(keeper) + path, { method, headers, body: body.length > 0 ? body : undefined } as RequestInit)
      const own = await meddle({ path, body, forward: async () => (await pass()).json() })
      const answer = own === undefined ? await pass() : own instanceof Response ? own : Response.json(own)
      const retryAfter = answer.headers.get('retry-after')
      response.writeHead(answer.status, retryAfter ? { 'retry-after': retryAfter } : {}).end(await answer.text())
    } catch {
      response.destroy()
    }
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => {
    server.closeAllConnections()
    server.close()
  })
  return `${keeper}=http://127.0.0.1:${(server.address() as { port: number }).port}`
}
