// Stands between a client and one real keeper, to make that keeper slow, silent or dishonest.
import { buffer } from 'node:stream/consumers'
import type { LocalNetwork } from '../../node/keeper/local-network.js'
import { serve } from './static-server.js'

interface Call {
  path: string
  body: Buffer
  /** The real keeper's answer. */
  forward(): ReturnType<Response['json']>
}

/** `meddle` gives the answer in the keeper's place, or undefined to let the call through. Gives `name=url`. */
export async function proxyOf(net: LocalNetwork, keeper: string, meddle: (call: Call) => unknown) {
  const { url } = await serve(async (request, response) => {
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
  })
  return `${keeper}=${url}`
}
