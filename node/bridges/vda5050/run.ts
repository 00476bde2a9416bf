// `audita bridge vda5050`
import { messageOf } from '../../../protocol/errors.js'
import { type RecordingOptions, runUntilStopped } from '../../cli/open-client.js'
import { printResult, progress } from '../../cli/output.js'
import type { Client } from '../../client/client.js'
import { type AttestOptions, attestorOf } from '../attest.js'
import { brokerOf, listenTo } from './broker.js'
import { TOPICS } from './packet.js'
import { Recorder } from './recorder.js'

export interface FleetOptions extends AttestOptions {
  readonly broker: string
  /** What comes before the version in the fleet's topics. */
  readonly interface?: readonly string[]
}

const USUAL_INTERFACES = ['uagv', 'vda5050']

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
  const interfaces = [...new Set(options.interface ?? USUAL_INTERFACES)]
  const topics = interfaces.flatMap((name) => TOPICS.map((topic) => `${name}/+/+/+/${topic}`))
  const guarded = (work: () => void): void => {
    try {
      work()
    } catch (error) {
      warn(`a packet is not recorded: ${messageOf(error)}`)
      client.runtime.outbox.skipPlace()
    }
  }
  const hangUp = await listenTo(options.broker, topics, {
    onResume: () => guarded(() => recorder.resume()),
    onPacket: (topic, bytes, isRetained) => guarded(() => recorder.record(topic, bytes, isRetained)),
    // A heartbeat shows that nothing was sent, so the bridge signs one only on word from the broker that it is heard.
    onAlive: () => guarded(() => client.send({ kind: 'heartbeat' })),
    warn,
  })
  // Whatever signs from this outbox next does not hear the fleet.
  const stop = (): Promise<void> => hangUp().then(() => client.runtime.outbox.skipPlace())
  return { broker, topics, stop }
}
