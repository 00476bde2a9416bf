import { once } from 'node:events'
import { Client } from '../client/client.js'
import { type ClientOptions, outboxOf } from '../client/runtime.js'
import { openKeyFile } from '../files/passphrase.js'
import { stopSignal } from '../keeper/stop-signal.js'
import { type JsonOption, progress } from './output.js'

export interface RecordingOptions extends JsonOption {
  readonly network: string
  readonly key: string
  readonly outbox?: string
  readonly keeper?: readonly string[]
}

const REPEAT_MS = 60_000

/** Problems go to standard error, and the same one only once in a while. */
export async function openClient(
  options: RecordingOptions,
  extra: Pick<ClientOptions, 'heartbeatMs'> = {},
): Promise<Client> {
  const told = new Set<string>()
  setInterval(() => told.clear(), REPEAT_MS).unref()
  return Client.open({
    network: options.network,
    key: await openKeyFile(options.key),
    outbox: outboxOf(options),
    keepers: options.keeper,
    onProblem: ({ message }) => {
      if (!told.has(message)) progress(message)
      told.add(message)
    },
    ...extra,
  })
}

const LAST_SEALS_MS = 5_000

/** @param start sets up whatever feeds the client, and gives the way to end that */
export async function runUntilStopped(
  options: RecordingOptions,
  start: (client: Client) => Promise<() => Promise<void>>,
  extra?: Pick<ClientOptions, 'heartbeatMs'>,
): Promise<void> {
  const client = await openClient(options, extra)
  try {
    // The client stops by itself when its outbox cannot be written.
    const stopping = AbortSignal.any([stopSignal(), client.runtime.keepers.closing])
    const end = await start(client)
    if (!stopping.aborted) await once(stopping, 'abort')
    await end()
  } finally {
    await client.close(LAST_SEALS_MS)
  }
  if (client.unsealed > 0) progress(`${client.unsealed} messages are not sealed yet. The next run delivers them.`)
}
