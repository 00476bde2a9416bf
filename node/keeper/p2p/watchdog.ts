// Keeps a working link to each keeper. Gossip can die on a connection that stays open, as it does after one
// oversized frame, so a link counts as alive only while frames come over it and can be sent over it.
import type { Connection, PeerId } from '@libp2p/interface'
import { multiaddr } from '@multiformats/multiaddr'
import type { Logger } from 'pino'
import { messageOf } from '../../../protocol/errors.js'
import { P2P_LIMITS } from '../limits.js'
import type { Host } from './host.js'
import type { Peer, Roster } from './roster.js'

/** The keeper with the later name waits this many pulses before it dials, so that two seldom dial at once. */
const COURTESY_PULSES = 4

interface Link {
  /** Pulses since the link last brought a frame, opened or closed. Counted, so that our own stall blames no peer. */
  quiet: number
  isAlive: boolean
  isDialling: boolean
}

export class Watchdog {
  /** Links that were hung up for their silence. */
  redials = 0
  private readonly links = new Map<string, Link>()

  constructor(
    private readonly host: Host,
    private readonly roster: Roster,
    private readonly log: Logger,
  ) {
    host.addEventListener('connection:open', ({ detail }) => this.opened(detail))
    host.addEventListener('connection:close', ({ detail }) => queueMicrotask(() => this.hangUp(detail.remotePeer)))
    host.addEventListener('peer:disconnect', ({ detail }) => this.closed(detail))
  }

  get alive(): Peer[] {
    return this.roster.peers.filter((peer) => this.linkTo(peer).isAlive)
  }

  heard(peer: Peer): void {
    // Gossipsub opens its streams one after another, and never tries again. A peer that only talks could hold up all.
    if (!this.canSendTo(peer)) return
    const link = this.linkTo(peer)
    link.quiet = 0
    if (link.isAlive || !this.isConnected(peer)) return
    link.isAlive = true
    this.log.info({ peer: peer.name }, 'link up')
  }

  /** Called at every pulse. */
  check(): void {
    for (const connection of this.host.getConnections()) {
      if (!this.roster.find(connection.remotePeer)) connection.abort(new Error('no longer a keeper'))
    }
    for (const peer of this.roster.peers) {
      const link = this.linkTo(peer)
      const quiet = link.quiet++
      if (!this.isConnected(peer)) {
        if (this.roster.own.name < peer.name || quiet >= COURTESY_PULSES) void this.dial(peer)
      } else if (quiet >= P2P_LIMITS.silentPulses || (link.isAlive && !this.canSendTo(peer))) {
        this.redials++
        this.log.warn({ peer: peer.name }, 'gossip link is silent; redialling')
        this.hangUp(peer.id)
      }
    }
  }

  private async dial(peer: Peer): Promise<void> {
    const link = this.linkTo(peer)
    if (link.isDialling) return
    link.isDialling = true
    try {
      const address = multiaddr(peer.p2p).encapsulate(`/p2p/${peer.id}`)
      await this.host.dial(address, { signal: AbortSignal.timeout(P2P_LIMITS.dialMs) })
    } catch (error) {
      link.quiet = 0
      this.log.debug({ peer: peer.name, cause: messageOf(error) }, 'dial failed')
    } finally {
      link.isDialling = false
    }
  }

  // Two connections, from dials that crossed, are both kept: on slow machines, dropping them crosses the next dials too.
  // Gossipsub would go on writing to the first even once that has closed, so the end of either ends both.
  private opened({ remotePeer }: Connection): void {
    const peer = this.roster.find(remotePeer)
    const { length } = this.host.getConnections(remotePeer)
    if (peer && length === 1) this.linkTo(peer).quiet = 0
    if (length > P2P_LIMITS.connectionsPerPeer) queueMicrotask(() => this.hangUp(remotePeer))
  }

  private closed(id: PeerId): void {
    const link = this.links.get(id.toString())
    if (link?.isAlive) this.log.info({ peer: this.roster.find(id)?.name }, 'link down')
    if (link) Object.assign(link, { quiet: 0, isAlive: false })
  }

  private hangUp(id: PeerId): void {
    for (const connection of [...this.host.getConnections(id)]) connection.abort(new Error('hung up to redial'))
  }

  private canSendTo({ id }: Peer): boolean {
    return this.host.services.pubsub.streamsOutbound.has(id.toString())
  }

  private isConnected({ id }: Peer): boolean {
    return this.host.getConnections(id).length > 0
  }

  private linkTo({ id }: Peer): Link {
    const link = this.links.get(id.toString()) ?? { quiet: 0, isAlive: false, isDialling: false }
    this.links.set(id.toString(), link)
    return link
  }
}
