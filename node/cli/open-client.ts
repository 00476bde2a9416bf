import { Client } from '../client/client.js'
import type { ClientOptions } from '../client/session.js'
import { openKeyFile } from '../files/passphrase.js'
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
    outbox: options.outbox ?? `${options.key}.outbox`,
    keepers: options.keeper,
    onProblem: ({ message }) => {
      if (!told.has(message)) progress(message)
      told.add(message)
    },
    ...extra,
  })
}
