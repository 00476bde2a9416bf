// Who may connect. A keeper's libp2p identity is its registry key, so the noise handshake proves membership.
import { publicKeyFromRaw } from '@libp2p/crypto/keys'
import type { PeerId, PublicKey } from '@libp2p/interface'
import { peerIdFromPublicKey } from '@libp2p/peer-id'
import { fromHex, type Hex } from '../../../protocol/encoding/bytes.js'
import type { Card } from '../../../protocol/registry/founding.js'

export interface Peer extends Card {
  readonly id: PeerId
}

export function peerIdOf(key: Hex): PeerId {
  return peerIdFromPublicKey(publicKeyFromRaw(fromHex(key)) as PublicKey)
}

/** The other keepers. While a key is being rotated, one name stands here twice. */
export class Roster {
  private byId = new Map<string, Peer>()

  constructor(readonly own: Pick<Card, 'name' | 'key'>) {}

  get peers(): Peer[] {
    return [...this.byId.values()]
  }

  /** Of two cards with one key, the later counts. */
  set(cards: readonly Card[]): void {
    const known = new Map(this.peers.map(({ key, id }) => [key, id]))
    const peers = cards
      .filter(({ key }) => key !== this.own.key)
      .map((card) => ({ ...card, id: known.get(card.key) ?? peerIdOf(card.key) }))
    this.byId = new Map(peers.map((peer) => [peer.id.toString(), peer]))
  }

  find(id: PeerId): Peer | undefined {
    return this.byId.get(id.toString())
  }
}
