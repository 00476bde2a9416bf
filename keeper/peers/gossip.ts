// Takes what peers gossip.
import { type Ballot, decodeBallot } from '../../protocol/agreement/ballot.js'
import { openCheckpoint } from '../../protocol/agreement/seal.js'
import { fromUtf8, type Hex } from '../../protocol/encoding/bytes.js'
import { malformed } from '../../protocol/encoding/fields.js'
import { decodeBatch } from '../../protocol/record/submission.js'
import type { Context } from '../context.js'
import type { Equivocations } from '../equivocations.js'
import { PEER_LIMITS } from '../limits.js'
import type { Admission } from '../pool/admission.js'
import type { Sealer } from '../sealer.js'
import { decodeFrame, decodeProposal } from './frames.js'

export interface GossipParts {
  readonly sealer: Sealer
  readonly admission: Admission
  readonly equivocations: Equivocations
}

export class Gossip {
  /** By peer: ballots for the epoch after the open one, whose keepers are not known until that one is sealed. */
  private early = new Map<Hex, Uint8Array[]>()

  constructor(
    private readonly context: Context,
    private readonly parts: GossipParts,
  ) {}

  receive(frame: Uint8Array, from: Hex): void {
    const { lifetime, wire } = this.context
    lifetime.run(() => wire.attempt(from, () => this.take(frame, from)))
  }

  replayEarly(): void {
    const { early } = this
    this.early = new Map()
    for (const [from, frames] of early) for (const frame of frames) this.receive(frame, from)
  }

  private async take(frame: Uint8Array, from: Hex): Promise<void> {
    const { sealer, admission, equivocations } = this.parts
    const { kind, content } = decodeFrame(frame)
    switch (kind) {
      case 'ballot':
        this.takeBallot(decodeBallot(content), frame, from)
        return
      case 'proposal': {
        const { ballot: bytes, outline } = decodeProposal(content)
        const ballot = decodeBallot(bytes)
        if (ballot.step !== 'proposal') throw malformed("a proposal's ballot", 'a proposal')
        if (this.takeBallot(ballot, frame, from) && sealer.open.agreement.matters(ballot)) {
          await sealer.assemble(ballot, outline, from)
        }
        return
      }
      case 'cosignature':
        return sealer.receiveCosignature(openCheckpoint(fromUtf8(content, 'the note'), this.context.network))
      case 'messages':
        await admission.admit(decodeBatch(content), 'gossip')
        return
      case 'proof':
        equivocations.receive(content)
        return sealer.advance()
      default:
        throw malformed('the frame', 'gossip')
    }
  }

  /** Returns whether the ballot is in the tally of the epoch that is still open. */
  private takeBallot(ballot: Ballot, frame: Uint8Array, from: Hex): boolean {
    const { sealer } = this.parts
    const { ledger } = this.context
    if (ballot.epoch > ledger.next) sealer.hasSeenLaterEpoch = true
    if (ballot.epoch === ledger.next + 1) this.keepEarly(frame, from)
    if (ballot.epoch !== ledger.next || !sealer.open.agreement.receive(ballot)) return false
    sealer.advance()
    return ballot.epoch === ledger.next
  }

  private keepEarly(frame: Uint8Array, from: Hex): void {
    const frames = this.early.get(from) ?? []
    const bytes = frames.reduce((sum, each) => sum + each.length, frame.length)
    if (frames.length < PEER_LIMITS.earlyFrames && bytes <= PEER_LIMITS.earlyBytes)
      this.early.set(from, [...frames, frame])
  }
}
