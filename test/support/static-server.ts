import { createServer, type RequestListener } from 'node:http'
import { onTestFinished } from 'vitest'

/** A server on a free loopback port, closed when the running test ends. */
export async function serve(listener: RequestListener) {
  const server = createServer(listener)
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections())
  onTestFinished(async () => void (await close()))
  return { url: `http://127.0.0.1:${server.address().port}`, close }
}

/** Serves a source as a plain web server serves files, and counts the bytes. */
export async function serveStatic(source, { ranges = true } = {}) {
  const sent = new Map<string, number>()
  const server = await serve(async ({ url, headers }, response) => {
    const path = url.slice(1).split('?')[0]
    const whole = await source.read(path)
    const [, start, end] = (ranges && /^bytes=(\d+)-(\d+)$/.exec(headers.range ?? '')) || []
    const bytes = whole && start ? whole.subarray(Number(start), Number(end) + 1) : whole
    sent.set(path, (sent.get(path) ?? 0) + (bytes?.length ?? 0))
    if (whole && start) {
      const given = bytes.length > 0 ? `${start}-${Number(start) + bytes.length - 1}` : '*'
      response.setHeader('content-range', `bytes ${given}/${whole.length}`)
    }
    response.writeHead(!whole ? 404 : !start ? 200 : bytes.length > 0 ? 206 : 416).end(bytes)
  })
  return { ...server, sent }
}
