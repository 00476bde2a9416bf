import { randomInt } from 'node:crypto'
import { createSocket } from 'node:dgram'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { LOOPBACK } from './address.js'

// Below the range from which systems give ports to outgoing connections: one of those could otherwise take a
// keeper's port while the keeper is down.
const FIRST_PORT = 10_000
const LAST_PORT = 32_000

/** Loopback ports on which nothing listens now, and which no other call is given while this process lives. */
export async function freePorts(count: number): Promise<number[]> {
  const ports: number[] = []
  while (ports.length < count) {
    const port = randomInt(FIRST_PORT, LAST_PORT)
    if (await claim(port)) ports.push(port)
  }
  return ports
}

// A keeper binds its port only later, and lets go of it at each restart. The UDP port of the same number carries
// nothing, and is held meanwhile as a lock that every process can see.
async function claim(port: number): Promise<boolean> {
  const lock = createSocket('udp4').unref()
  try {
    await once(lock.bind(port, LOOPBACK), 'listening')
    const server = createServer().listen(port, LOOPBACK)
    await once(server, 'listening')
    await once(server.close(), 'close')
    return true
  } catch (error) {
    lock.close()
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return false
    throw error
  }
}
