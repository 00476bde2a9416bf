// Two topics. On `record`, a frame is eight random bytes and then what the keeper broadcast: gossipsub drops a
// repeat, and a keeper repeats itself on purpose. On `pulse`, each keeper tells its neighbours whom it hears.
import { randomBytes, randomInt } from 'node:crypto'
import type { GossipsubMessage } from '@chainsafe/libp2p-gossipsub'
import { TopicValidatorResult } from '@libp2p/interface'
import { fromHex, type Hex, joinBytes, toHex } from '../../../protocol/encoding/bytes.js'
import { LIMITS } from '../../../protocol/limits.js'
import { P2P_LIMITS } from '../limits.js'
import { type Host, topicsOf } from './host.js'
import { checkSize } from './requests.js'
import type { Peer, Roster } from './roster.js'
import type { Watchdog } from './watchdog.js'

const NONCE_BYTES = 8
const KEY_BYTES = 32

export class Gossip {
  private readonly topics: ReturnType<typeof topicsOf>
  /** By a keeper's key, the keys of those that it last said it hears. */
  private readonly hearing = new Map<Hex, Set<Hex>>()

  /** @param deliver `via` is the neighbour that brought the frame, who need not be its author */
  constructor(
    private readonly host: Host,
    network: Hex,
    private readonly roster: Roster,
    private readonly watchdog: Watchdog,
    private readonly deliver: (frame: Uint8Array, via: Peer) => void,
  ) {
    this.topics = topicsOf(network)
    host.services.pubsub.addEventListener('gossipsub:message', ({ detail }) => this.receive(detail))
  }

  subscribe(): void {
    for (const topic of Object.values(this.topics)) this.host.services.pubsub.subscribe(topic)
  }

  broadcast(frame: Uint8Array): Promise<unknown> {
    return this.publish(this.topics.record, [frame])
  }

  pulse(): Promise<unknown> {
    const heard = this.watchdog.alive.map(({ key }) => fromHex(key))
    return this.publish(this.topics.pulse, heard)
  }

  private async publish(topic: string, parts: readonly Uint8Array[]): Promise<unknown> {
    const data = joinBytes([randomBytes(NONCE_BYTES), ...parts])
    checkSize(data.subarray(NONCE_BYTES))
    return this.host.services.pubsub.publish(topic, data)
  }

  private receive({ msg, msgId, propagationSource }: GossipsubMessage): void {
    const via = this.roster.find(propagationSource)
    const frame = msg.data.subarray(NONCE_BYTES)
    // Relaying a frame that is near the hard limit could end the next link, so ours is checked first.
    const isSound = via !== undefined && frame.length <= P2P_LIMITS.frameBytes
    const isRecord = isSound && msg.topic === this.topics.record
    const isRelayed = isRecord && (this.isUnheard(via) || this.isDrawn(frame))
    const relay = isRelayed ? TopicValidatorResult.Accept : TopicValidatorResult.Ignore
    this.host.services.pubsub.reportMessageValidationResult(msgId, propagationSource.toString(), relay)
    if (!isSound) return
    this.watchdog.heard(via)
    if (isRecord) this.deliver(frame, via)
    else this.hearing.set(via.key, keysIn(frame))
  }

  /**
   * A keeper that votes one way to some and another way to the rest is caught once any of them relays its copy. If
   * all did, each keeper's work would grow with the square of their number; so about one does, by a secret lot.
   */
  private isDrawn(frame: Uint8Array): boolean {
    return frame.length <= P2P_LIMITS.sampledBytes && randomInt(Math.max(1, this.watchdog.alive.length)) === 0
  }

  /** Whether one of our neighbours lacks a link to this one. With none missing, a relayed frame is only a copy. */
  private isUnheard({ key }: Peer): boolean {
    return this.watchdog.alive.some((other) => other.key !== key && !this.hearing.get(other.key)?.has(key))
  }
}

function keysIn(pulse: Uint8Array): Set<Hex> {
  const count = Math.min(Math.floor(pulse.length / KEY_BYTES), 2 * LIMITS.keepers)
  return new Set(Array.from({ length: count }, (_, i) => toHex(pulse.subarray(i * KEY_BYTES, (i + 1) * KEY_BYTES))))
}
