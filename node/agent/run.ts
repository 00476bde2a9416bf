// `audita agent`. Where it listens, and the token that it asks for, go into a file that only its owner can read:
//
//   { "format": "audita-agent/1", "url": "http://127.0.0.1:40123", "token": "..." }
//
// The token is new at each start, so whoever takes the port of a stopped sidecar learns nothing of use.
import { randomBytes } from 'node:crypto'
import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import { InputError } from '../../protocol/errors.js'
import { type RecordingOptions, runUntilStopped } from '../cli/open-client.js'
import { printResult } from '../cli/output.js'
import { writeWhole } from '../files/write.js'
import { isLoopback, parseAddress } from '../keeper/address.js'
import { listen } from './local-server.js'
import { createSidecar } from './sidecar.js'

export interface AgentOptions extends RecordingOptions {
  readonly listen: string
}

export async function runAgent(options: AgentOptions): Promise<void> {
  const address = parseAddress(options.listen, '--listen')
  if (!isLoopback(address))
    throw new InputError('usage', 'the sidecar signs for its owner, so it listens only on loopback')
  await runUntilStopped(options, async (client) => {
    const token = randomBytes(32).toString('base64url')
    const app = createSidecar(client, token)
    const url = `http://${await listen(app, address)}`
    const access = join(client.runtime.outbox.store.folder, 'agent.json')
    const content = `${JSON.stringify({ format: 'audita-agent/1', url, token }, null, 2)}\n`
    await writeWhole(access, content, { mode: 0o600 }).catch((error) => app.close().then(() => Promise.reject(error)))
    printResult(
      options,
      { name: client.name, url, access },
      () => `Signing for ${client.name} at ${url}. The token is in ${access}.`,
    )
    return async () => {
      await rm(access, { force: true })
      await app.close()
    }
  })
}
