// `audita bridge vda5050`. It only listens: nothing is ever published to the fleet's broker.
import { randomBytes } from 'node:crypto'
import mqtt from 'mqtt'
import { InputError, messageOf, UnreachableError } from '../../../protocol/errors.js'
import { type RecordingOptions, runUntilStopped } from '../../cli/open-client.js'
import { printResult, progress } from '../../cli/output.js'
import type { Client } from '../../client/client.js'
import { type AttestOptions, attestorOf } from '../attest.js'
import { TOPICS } from './packet.js'
import { Recorder } from './recorder.js'

export interface FleetOptions extends AttestOptions {
  readonly broker: string
  /** The first level of the fleet's topics. */
  readonly interface?: readonly string[]
}

const USUAL_INTERFACES = ['uagv', 'vda5050']
/** Also the time between the bridge's heartbeats. With less, a busy machine would lose its link, and traffic with it. */
const KEEPALIVE_SECONDS = 30
const RECONNECT_MS = 1_000

export function runFleetBridge(options: FleetOptions & RecordingOptions): Promise<void> {
  return runUntilStopped(
    options,
    async (client) => {
      const { broker, topics, stop } = await startFleetBridge(client, options, progress)
      printResult(
        options,
        { bridge: client.name, broker, topics },
        () => `${client.name} records the fleet at ${broker}`,
      )
      return stop
    },
    { heartbeatMs: false },
  )
}

/** @param client one that signs no heartbeats of its own */
export async function startFleetBridge(
  client: Client,
  options: FleetOptions,
  warn: (warning: string) => void,
): Promise<{ broker: string; topics: string[]; stop(): Promise<void> }> {
  const broker = brokerOf(options.broker)
  const recorder = new Recorder(attestorOf(client, options), warn)
  const topics = (options.interface ?? USUAL_INTERFACES).flatMap((name) =>
    TOPICS.map((topic) => `${name}/+/+/+/${topic}`),
  )
  const { AUDITA_MQTT_USERNAME: username, AUDITA_MQTT_PASSWORD: password } = process.env
  const settings = {
    clientId: `audita-${randomBytes(6).toString('hex')}`,
    keepalive: KEEPALIVE_SECONDS,
    reconnectPeriod: RECONNECT_MS,
  }
  const connection = await mqtt
    .connectAsync(options.broker, { ...settings, reconnectOnConnackError: true, username, password }, false)
    .catch((error) =>
      Promise.reject(
        new UnreachableError('no-broker', `cannot connect to ${broker}: ${messageOf(error) || error.code}`),
      ),
    )
  const guarded = (work: () => void): void => {
    try {
      work()
    } catch (error) {
      warn(`a packet is not recorded: ${messageOf(error)}`)
      client.runtime.outbox.skipPlace()
    }
  }
  // A heartbeat shows that nothing was sent, so the bridge signs one only on word from the broker that it is heard.
  connection.on('packetreceive', ({ cmd }) => cmd === 'pingresp' && guarded(() => client.send({ kind: 'heartbeat' })))
  connection.on('error', () => undefined)
  connection.on('offline', () => warn(`the connection to ${broker} is lost; trying again`))
  connection.on('connect', () => guarded(() => recorder.resume()))
  connection.on('message', (topic, bytes) => guarded(() => recorder.record(topic, bytes)))
  const stop = (): Promise<void> => connection.endAsync(true)
  try {
    recorder.resume()
    const grants = await connection.subscribeAsync(topics, { qos: 0 })
    if (grants.some(({ qos }) => qos > 2)) throw new Error('it refuses the subscription')
  } catch (error) {
    await stop()
    throw new InputError('no-subscription', `cannot listen to ${topics.join(', ')} at ${broker}: ${messageOf(error)}`)
  }
  return { broker, topics, stop }
}

/** The address without any password, fit to be shown. */
function brokerOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined
  if (parsed && /^(mqtts?|wss?):$/.test(parsed.protocol)) return `${parsed.protocol}//${parsed.host}`
  throw new InputError('usage', '--broker must be an mqtt, mqtts, ws or wss URL, such as mqtt://127.0.0.1:1883')
}
