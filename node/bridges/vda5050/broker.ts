// The bridge's link to the fleet's MQTT broker. It only listens, and in a clean session: VDA 5050 sends commands and
// states at QoS 0, which a broker need not keep for an absent subscriber.
import { randomBytes } from 'node:crypto'
import mqtt, { type MqttClient } from 'mqtt'
import { InputError, messageOf, UnreachableError } from '../../../protocol/errors.js'

export interface Listener {
  /** Comes before the first packet of each subscription. What was published until then was missed. */
  onResume(): void
  /** @param isRetained the broker kept it from some earlier time, and hands it to each new subscriber */
  onPacket(topic: string, bytes: Uint8Array, isRetained: boolean): void
  /** The broker has answered a ping, after all that it had sent before. */
  onAlive(): void
  warn(warning: string): void
}

/** Also the time between the bridge's heartbeats. With less, a busy machine would lose its link, and traffic with it. */
const KEEPALIVE_SECONDS = 30
const RECONNECT_MS = 1_000

/** Resolves once the broker has granted the subscription. Gives the way to stop. */
export async function listenTo(url: string, topics: string[], listener: Listener): Promise<() => Promise<void>> {
  const broker = brokerOf(url)
  const connection = await connect(url)
  let isListening = false
  let hasWarned = false
  const resume = (): void => {
    if (!isListening) listener.onResume()
    isListening = true
    hasWarned = false
  }
  const subscribe = async (): Promise<void> => {
    // The standard has `connection` alone at QoS 1.
    const wanted = Object.fromEntries(
      topics.map((topic) => [topic, { qos: topic.endsWith('/connection') ? 1 : 0 } as const]),
    )
    await connection.subscribeAsync(wanted)
    resume()
  }
  const cannotListen = (error: unknown): string =>
    `cannot listen to ${topics.join(', ')} at ${broker}: ${messageOf(error)}`
  connection.on('error', () => undefined)
  connection.on('close', () => {
    if (isListening && !connection.disconnecting) listener.warn(`the connection to ${broker} is lost; trying again`)
    isListening = false
  })
  connection.on('packetreceive', ({ cmd }) => cmd === 'pingresp' && isListening && listener.onAlive())
  connection.on('message', (topic, bytes, { retain }) => {
    // A broker may send packets before it answers the subscription.
    resume()
    listener.onPacket(topic, bytes, retain)
  })
  // A link with no subscription would pass for a quiet fleet, so it is dropped and made anew.
  connection.on('connect', () =>
    subscribe().catch((error) => {
      if (!hasWarned && !connection.disconnecting) listener.warn(`${cannotListen(error)}; trying again`)
      hasWarned = true
      connection.stream.destroy()
    }),
  )
  const stop = (): Promise<void> => connection.endAsync(true)
  await subscribe().catch(async (error) => {
    await stop()
    throw new InputError('no-subscription', cannotListen(error))
  })
  return stop
}

/** The address without any password, fit to be shown. */
export function brokerOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined
  if (parsed && /^(mqtts?|wss?):$/.test(parsed.protocol)) return `${parsed.protocol}//${parsed.host}`
  throw new InputError('usage', '--broker must be an mqtt, mqtts, ws or wss URL, such as mqtt://127.0.0.1:1883')
}

function connect(url: string): Promise<MqttClient> {
  const settings = {
    clientId: `audita-${randomBytes(6).toString('hex')}`,
    username: process.env.AUDITA_MQTT_USERNAME,
    password: process.env.AUDITA_MQTT_PASSWORD,
    keepalive: KEEPALIVE_SECONDS,
    reconnectPeriod: RECONNECT_MS,
    reconnectOnConnackError: true,
    // The library would subscribe again by itself, and pass over a refusal.
    resubscribe: false,
  }
  return mqtt.connectAsync(url, settings, false).catch((error) => {
    throw new UnreachableError('no-broker', `cannot connect to ${brokerOf(url)}: ${messageOf(error) || error.code}`)
  })
}
