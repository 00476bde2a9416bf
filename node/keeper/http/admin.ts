// How `audita backup` reaches a running keeper. The listener is on loopback whatever the keeper's options, and
// answers only to a token that lies in the data folder, so it is open to those who could read the store anyway.
import { randomBytes, timingSafeEqual } from 'node:crypto'
import { once } from 'node:events'
import { rm } from 'node:fs/promises'
import { createServer, get, type IncomingMessage } from 'node:http'
import type { AddressInfo } from 'node:net'
import { pipeline } from 'node:stream/promises'
import { z } from 'zod'
import { sha256 } from '../../../protocol/crypto/hash.js'
import { toUtf8 } from '../../../protocol/encoding/bytes.js'
import { readSchema } from '../../../protocol/encoding/schema.js'
import { messageOf, UnreachableError } from '../../../protocol/errors.js'
import { readJsonFile } from '../../files/text.js'
import { writeWhole } from '../../files/write.js'
import { LOOPBACK } from '../address.js'
import { adminFileIn } from '../data-folder.js'
import { HTTP_LIMITS } from '../limits.js'

const adminSchema = z.object({ port: z.int().min(1).max(65_535), token: z.string().regex(/^[0-9a-f]+$/) })

/** Returns the way to close it. */
export async function serveAdmin(
  folder: string,
  backup: () => AsyncIterable<Uint8Array>,
): Promise<() => Promise<void>> {
  const token = randomBytes(32).toString('hex')
  const digestOf = (header: string): Uint8Array => sha256(toUtf8(header))
  const server = createServer(({ url, headers }, response) => {
    const isOwner = timingSafeEqual(digestOf(headers.authorization ?? ''), digestOf(`Bearer ${token}`))
    if (isOwner && url === '/backup') pipeline(backup(), response).catch(() => response.destroy())
    else response.writeHead(isOwner ? 404 : 401).end()
  }).setTimeout(HTTP_LIMITS.idleMs)
  // Listening must not keep the process alive if the file cannot be written.
  await once(server.listen(0, LOOPBACK).unref(), 'listening')
  const { port } = server.address() as AddressInfo
  await writeWhole(adminFileIn(folder), JSON.stringify({ port, token }), { mode: 0o600 })
  return async () => {
    server.close().closeAllConnections()
    await rm(adminFileIn(folder), { force: true })
  }
}

export async function* backupOfRunningKeeper(folder: string): AsyncIterable<Uint8Array> {
  const path = adminFileIn(folder)
  const { port, token } = readSchema(adminSchema, await readJsonFile(path), path)
  try {
    const request = get({
      host: LOOPBACK,
      port,
      path: '/backup',
      headers: { authorization: `Bearer ${token}` },
      agent: false,
    })
    const [response] = (await once(request, 'response')) as [IncomingMessage]
    if (response.statusCode !== 200) throw new Error(`it answered ${response.resume().statusCode}`)
    yield* response
  } catch (error) {
    throw new UnreachableError(
      'unreachable',
      `the keeper that runs on ${folder} gave no whole backup: ${messageOf(error)}`,
    )
  }
}
