import { fromHex, type Hex, joinIds } from '../../protocol/encoding/bytes.js'
import { encodeCbor } from '../../protocol/encoding/cbor.js'
import { AuditaError, messageOf, UnreachableError } from '../../protocol/errors.js'
import { decodeBatch, encodeBatch, type Submission, splitBatches } from '../../protocol/record/submission.js'
import type { Counters } from '../answers.js'
import type { Lifetime } from '../lifetime.js'
import type { Ports } from '../ports.js'
import { decodeLogPage, decodeStatus, encodeFrame, type FrameKind, type LogItem, type PeerStatus } from './frames.js'

/** The transport in the keeper's own terms. It falls silent when the keeper ends. */
export class Wire {
  constructor(
    private readonly ports: Ports,
    private readonly lifetime: Lifetime,
    private readonly counters: Counters,
  ) {}

  connected(): readonly Hex[] {
    return this.ports.transport.connected()
  }

  gossip(kind: FrameKind, content: Uint8Array): void {
    if (!this.lifetime.ended) this.ports.transport.broadcast(encodeFrame({ kind, content }, this.ports.clock.now()))
  }

  gossipProposal(ballot: Uint8Array, outline: Uint8Array): void {
    this.gossip('proposal', encodeCbor([ballot, outline]))
  }

  gossipMessages(submissions: readonly Submission[]): void {
    for (const batch of splitBatches(submissions)) this.gossip('messages', encodeBatch(batch))
  }

  async askStatus(peer: Hex, epoch: number): Promise<PeerStatus> {
    return decodeStatus(await this.ask(peer, 'status', encodeCbor(epoch)))
  }

  /** Empty if the peer does not hold the value. */
  askOutline(peer: Hex, value: Hex): Promise<Uint8Array> {
    return this.ask(peer, 'outline', fromHex(value))
  }

  async askMessages(peer: Hex, ids: readonly Hex[]): Promise<Submission[]> {
    return decodeBatch(await this.ask(peer, 'fetch', joinIds(ids)))
  }

  async askLog(peer: Hex, from: number): Promise<LogItem[]> {
    return decodeLogPage(await this.ask(peer, 'log', encodeCbor(from)))
  }

  /** Gives nothing if the peer is silent or sends what must be refused. Neither may stop this keeper. */
  async attempt<T>(peer: Hex, dealing: () => Promise<T>): Promise<T | undefined> {
    try {
      return await dealing()
    } catch (error) {
      this.blame(peer, error)
      return undefined
    }
  }

  /** Throws on whatever is not the peer's doing. */
  blame(peer: Hex, error: unknown): void {
    if (!(error instanceof AuditaError) || error.code === 'damaged-store') throw error
    if (!(error instanceof UnreachableError)) this.counters.badFrames++
    this.ports.logger.debug({ peer, code: error.code }, error.message)
  }

  private async ask(peer: Hex, kind: FrameKind, content: Uint8Array): Promise<Uint8Array> {
    const { transport, clock } = this.ports
    let answer: Uint8Array | undefined
    try {
      if (!this.lifetime.ended) answer = await transport.request(peer, encodeFrame({ kind, content }, clock.now()))
    } catch (error) {
      throw new UnreachableError('no-answer', `a peer gave no answer: ${messageOf(error)}`)
    }
    if (!answer || this.lifetime.ended) throw this.lifetime.unavailable()
    return answer
  }
}
