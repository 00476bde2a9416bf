// The keeper's transport port, on libp2p. It outlives its endpoint, which a rotation of the key replaces.
import type { Transport } from '../../../keeper/ports.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { UnreachableError } from '../../../protocol/errors.js'
import { Endpoint, type EndpointOptions } from './endpoint.js'

export class Libp2pTransport implements Transport {
  private endpoint: Endpoint | undefined
  private changes: Promise<unknown> = Promise.resolve()
  private isClosed = false

  get redials(): number {
    return this.endpoint?.watchdog.redials ?? 0
  }

  /** Opens the transport, or brings its key and its peers up to date. */
  update(options: EndpointOptions): Promise<void> {
    return this.inTurn(async () => {
      if (this.endpoint?.roster.own.key === options.key.signer.publicKey) return this.endpoint.roster.set(options.peers)
      await this.closeEndpoint()
      if (!this.isClosed) this.endpoint = await Endpoint.open(options)
    })
  }

  broadcast(frame: Uint8Array): void {
    this.endpoint?.broadcast(frame)
  }

  async request(peer: Hex, frame: Uint8Array): Promise<Uint8Array> {
    if (!this.endpoint) throw new UnreachableError('unreachable', 'the transport is not open')
    return this.endpoint.request(peer, frame)
  }

  connected(): Hex[] {
    return this.endpoint?.watchdog.alive.map(({ key }) => key) ?? []
  }

  close(): Promise<void> {
    this.isClosed = true
    return this.inTurn(() => this.closeEndpoint())
  }

  private async closeEndpoint(): Promise<void> {
    const { endpoint } = this
    this.endpoint = undefined
    await endpoint?.close()
  }

  private inTurn(change: () => Promise<void>): Promise<void> {
    const done = this.changes.then(change)
    this.changes = done.catch(() => undefined)
    return done
  }
}
