import { randomInt } from 'node:crypto'
import { createServer } from 'node:net'
import { LOOPBACK } from './address.js'

// Below the range from which systems give ports to outgoing connections: one of those could otherwise take a
// keeper's port while the keeper is down.
const FIRST_PORT = 10_000
const LAST_PORT = 32_000

/** Different loopback ports, on which nothing listens now. */
export async function freePorts(count: number): Promise<number[]> {
  const ports = new Set<number>()
  while (ports.size < count) {
    const port = randomInt(FIRST_PORT, LAST_PORT)
    if (await isFree(port)) ports.add(port)
  }
  return [...ports]
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const server = createServer()
    server.once('error', (error: NodeJS.ErrnoException) =>
      error.code === 'EADDRINUSE' ? resolve(false) : reject(error),
    )
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)))
  })
}
