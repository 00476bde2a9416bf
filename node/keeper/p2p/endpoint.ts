// A keeper's presence on libp2p under one key.
import type { Logger } from 'pino'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { messageOf, UnreachableError } from '../../../protocol/errors.js'
import type { Card } from '../../../protocol/registry/founding.js'
import type { Key } from '../../files/key-file.js'
import { type Address, listenError, multiaddressOf } from '../address.js'
import { P2P_LIMITS } from '../limits.js'
import { Gossip } from './gossip.js'
import { createHost, type Host } from './host.js'
import { requestProtocolOf, sendRequest, serveRequest } from './requests.js'
import { Roster } from './roster.js'
import { Watchdog } from './watchdog.js'

/** The keeper, as its links see it. A peer is known by the key that its link proved. */
export interface Receiver {
  receive(frame: Uint8Array, from: Hex): void
  answer(frame: Uint8Array, from: Hex): Promise<Uint8Array>
}

export interface EndpointOptions {
  readonly network: Hex
  readonly key: Key
  readonly listen: Address
  readonly peers: readonly Card[]
  readonly receiver: Receiver
  readonly log: Logger
}

export class Endpoint {
  readonly watchdog: Watchdog
  private readonly gossip: Gossip
  private timer: NodeJS.Timeout | undefined

  private constructor(
    readonly host: Host,
    readonly roster: Roster,
    private readonly options: EndpointOptions,
  ) {
    const { network, receiver, log } = options
    this.watchdog = new Watchdog(host, roster, log)
    this.gossip = new Gossip(host, network, roster, this.watchdog, (frame, via) => receiver.receive(frame, via.key))
    // A subscription is the first thing that a link brings. Taking it as a pulse, and answering it, saves waiting for one.
    host.services.pubsub.addEventListener('subscription-change', ({ detail }) => {
      const peer = roster.find(detail.peerId)
      if (peer) this.watchdog.heard(peer)
      this.pulse()
    })
  }

  static async open(options: EndpointOptions): Promise<Endpoint> {
    const { network, key, listen } = options
    const roster = new Roster({ name: key.name, key: key.signer.publicKey })
    roster.set(options.peers)
    const admits = (id: Host['peerId']): boolean => roster.find(id) !== undefined
    const host = await createHost({ network, key, listen: [multiaddressOf(listen)], admits })
    const endpoint = new Endpoint(host, roster, options)
    await endpoint.start()
    return endpoint
  }

  broadcast(frame: Uint8Array): void {
    this.gossip.broadcast(frame).catch((error) => this.options.log.warn({ cause: messageOf(error) }, 'frame not sent'))
  }

  async request(key: Hex, frame: Uint8Array): Promise<Uint8Array> {
    const peer = this.roster.peers.find((each) => each.key === key)
    const [connection] = peer ? this.host.getConnections(peer.id) : []
    if (!connection) throw new UnreachableError('unreachable', `there is no link to ${peer?.name ?? key}`)
    return sendRequest(connection, this.options.network, frame)
  }

  async close(): Promise<void> {
    clearInterval(this.timer)
    // A graceful close waits on each peer, and nothing that a link carries needs one.
    for (const connection of this.host.getConnections()) connection.abort(new Error('the keeper is stopping'))
    await this.host.stop()
  }

  private async start(): Promise<void> {
    const { network, receiver, listen, log } = this.options
    await this.host.handle(
      requestProtocolOf(network),
      ({ stream, connection }) => {
        const peer = this.roster.find(connection.remotePeer)
        if (!peer) return stream.abort(new Error('no longer a keeper'))
        serveRequest(stream, (frame) => receiver.answer(frame, peer.key)).catch((error) =>
          log.debug({ peer: peer.name, cause: messageOf(error) }, 'request not answered'),
        )
      },
      { maxInboundStreams: P2P_LIMITS.openRequests, maxOutboundStreams: P2P_LIMITS.openRequests },
    )
    try {
      await this.host.start()
    } catch (error) {
      throw listenError(listen, '--listen-p2p', error)
    }
    this.gossip.subscribe()
    this.watchdog.check()
    this.timer = setInterval(() => {
      this.pulse()
      this.watchdog.check()
    }, P2P_LIMITS.pulseMs)
  }

  private pulse(): void {
    this.gossip.pulse().catch((error) => this.options.log.debug({ cause: messageOf(error) }, 'pulse not sent'))
  }
}
