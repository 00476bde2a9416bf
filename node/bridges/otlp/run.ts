// `audita bridge otlp`
import { InputError } from '../../../protocol/errors.js'
import { createLocalServer, listen } from '../../agent/local-server.js'
import { type RecordingOptions, runUntilStopped } from '../../cli/open-client.js'
import { printResult, progress } from '../../cli/output.js'
import type { Client } from '../../client/client.js'
import { isLoopback, parseAddress } from '../../keeper/address.js'
import { type AttestOptions, attestorOf } from '../attest.js'
import { receiveTraces } from './receiver.js'
import { WaitingTraces } from './waiting-traces.js'

export interface OtlpOptions extends AttestOptions {
  readonly listen: string
  /** In seconds. */
  readonly settle: number
  readonly patience: number
  readonly token?: string
}

const OTLP_PORT = 4318
const SWEEP_MS = 200

export function runOtlpBridge(options: OtlpOptions & RecordingOptions): Promise<void> {
  return runUntilStopped(options, async (client) => {
    const { url, stop } = await startOtlpBridge(
      client,
      { ...options, token: process.env.AUDITA_OTLP_TOKEN || undefined },
      progress,
    )
    printResult(options, { bridge: client.name, url }, () => `${client.name} takes traces at ${url}`)
    return stop
  })
}

export async function startOtlpBridge(
  client: Client,
  options: OtlpOptions,
  warn: (warning: string) => void,
): Promise<{ url: string; stop(): Promise<void> }> {
  const address = parseAddress(options.listen, '--listen', OTLP_PORT)
  if (!isLoopback(address) && options.token === undefined) {
    const mend = 'Set AUDITA_OTLP_TOKEN, and have exporters send it as Authorization: Bearer TOKEN.'
    throw new InputError('usage', `the bridge signs what it is sent, so beyond loopback it needs a token. ${mend}`)
  }
  const timing = { settleMs: options.settle * 1000, patienceMs: Math.max(options.patience, options.settle) * 1000 }
  const traces = new WaitingTraces(attestorOf(client, options), timing, warn)
  const app = createLocalServer(options.token)
  receiveTraces(app, traces, warn)
  const url = `http://${await listen(app, address)}/v1/traces`
  const sweeper = setInterval(() => traces.sweep(), SWEEP_MS)
  return {
    url,
    async stop() {
      clearInterval(sweeper)
      await app.close()
      // Whole traces need not wait for the next run; the others do.
      traces.sweep({ hurry: true })
    },
  }
}
