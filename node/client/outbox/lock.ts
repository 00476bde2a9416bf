// One process to an outbox. Each contender listens on a socket of its own in the folder, and only then looks for a
// rival's. Of two that race, at least one thus sees the other; and the kernel closes the socket of one that is killed.
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { readdir, realpath, rm, symlink } from 'node:fs/promises'
import { connect, createServer, type Server } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { sha256Hex } from '../../../protocol/crypto/hash.js'
import { toUtf8 } from '../../../protocol/encoding/bytes.js'
import { InputError } from '../../../protocol/errors.js'

const PREFIX = 'lock-'

export type Unlock = () => Promise<void>

export async function lockFolder(folder: string): Promise<Unlock> {
  const path = await realpath(folder)
  return process.platform === 'win32' ? lockByPipe(path) : lockBySocket(path)
}

async function lockBySocket(folder: string): Promise<Unlock> {
  const own = PREFIX + randomBytes(6).toString('hex')
  // A socket's path is limited to about 100 bytes, and the folder's is not.
  const shortcut = join(tmpdir().length < 60 ? tmpdir() : '/tmp', `audita-${own}`)
  const base = Buffer.byteLength(folder) < 80 ? folder : await symlink(folder, shortcut).then(() => shortcut)
  try {
    const server = await listen(join(base, own))
    const unlock = async (): Promise<void> => {
      server.close()
      await rm(join(folder, own), { force: true })
    }
    for (const name of await readdir(folder)) {
      if (!name.startsWith(PREFIX) || name === own) continue
      if (await isAlive(join(base, name))) {
        await unlock()
        throw inUse(folder)
      }
      await rm(join(folder, name), { force: true })
    }
    return unlock
  } finally {
    if (base === shortcut) await rm(shortcut)
  }
}

async function lockByPipe(folder: string): Promise<Unlock> {
  const server = await listen(`\\\\.\\pipe\\audita-${sha256Hex(toUtf8(folder))}`).catch(() => {
    throw inUse(folder)
  })
  return async () => void server.close()
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).listen({ path, exclusive: true })
  await once(server, 'listening')
  return server.unref()
}

async function isAlive(path: string): Promise<boolean> {
  const socket = connect(path)
  try {
    await once(socket, 'connect')
    return true
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes((error as NodeJS.ErrnoException).code ?? '')
  } finally {
    socket.destroy()
  }
}

function inUse(folder: string): InputError {
  const mend = 'One key signs from one process; to share it, run `audita agent`.'
  return new InputError('outbox-in-use', `${folder} is in use by another client. ${mend}`)
}
