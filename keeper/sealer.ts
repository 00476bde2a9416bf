// Takes the log from one seal to the next: agreement chooses an epoch, the keeper cosigns it, and a quorum of
// cosignatures seals it. Only then does the next epoch open.
import type { Ballot } from '../protocol/agreement/ballot.js'
import { type SignedCheckpoint, signAsLog } from '../protocol/agreement/seal.js'
import { type Hex, toUtf8 } from '../protocol/encoding/bytes.js'
import { InputError } from '../protocol/errors.js'
import { formatNote } from '../protocol/tlog/note.js'
import { Agreement, isBallotIn } from './agreement/agreement.js'
import type { Candidate } from './agreement/candidate.js'
import { Candidates } from './agreement/candidates.js'
import { Cosignatures, type SealLines, sealLinesOf } from './agreement/cosignatures.js'
import { Cosigner } from './agreement/cosigner.js'
import { Pace } from './agreement/pace.js'
import { loadVotes, NOTHING_REMEMBERED, type Remembered } from './agreement/vote-record.js'
import type { Context } from './context.js'
import type { Equivocations } from './equivocations.js'
import { Scrubber } from './log/scrubber.js'
import type { Admission } from './pool/admission.js'
import type { Pool } from './pool/pool.js'
import { strandUnsealable } from './pool/stranded.js'
import type { Voice } from './voice.js'

export interface SealerParts {
  readonly pool: Pool
  readonly admission: Admission
  readonly voice: Voice
  readonly equivocations: Equivocations
  /** Runs once a seal is on the disk. */
  onSeal(): void
}

interface OpenEpoch {
  readonly candidates: Candidates
  readonly agreement: Agreement
  readonly cosignatures: Cosignatures
}

export class Sealer {
  open: OpenEpoch
  /** By an unchecked ballot, so it is only a reason to ask. */
  hasSeenLaterEpoch = false
  private isRunning = false
  private readonly pace: Pace
  private readonly cosigner: Cosigner
  private readonly scrubber: Scrubber
  private readonly remembered: Remembered

  constructor(
    private readonly context: Context,
    private readonly parts: SealerParts,
  ) {
    this.pace = new Pace(context, () => this.advance())
    this.cosigner = new Cosigner(context, parts.voice)
    this.scrubber = new Scrubber(context)
    const { journal, ledger, verifier } = context
    this.remembered = loadVotes(journal, (ballot) => isBallotIn(ledger.next, ballot, ledger.registry, verifier.one))
    this.open = this.openEpoch(this.remembered)
  }

  /** Builds again the values that it held before a restart. */
  async load(): Promise<void> {
    for (const [value, outline] of this.remembered.outlines) {
      await this.context.wire.attempt(this.context.name, () => this.open.candidates.recall(value, outline))
    }
  }

  start(): void {
    this.isRunning = true
    this.pace.arm()
    this.scrubber.scrub()
  }

  /** Does all that has become possible. Call it whenever the keeper has learnt something. */
  advance(): void {
    this.context.lifetime.run(() => {
      const { agreement, candidates, cosignatures } = this.open
      if (!agreement.hasStarted && this.isDue()) {
        this.pace.markStart()
        agreement.start()
      }
      agreement.advance()
      for (const candidate of candidates.all()) {
        const lines = cosignatures.sealOf(candidate.text)
        // With no key to sign as the log, an observer takes the whole seal from a peer.
        if (lines && this.parts.voice.identity()) return this.seal(candidate, { log: undefined, cosignatures: lines })
      }
    })
  }

  async assemble(proposal: Ballot, outline: Uint8Array, from: Hex): Promise<void> {
    const { agreement, candidates } = this.open
    const proposer = agreement.keepers.filter(({ name }) => name === proposal.keeper).map(({ key }) => key)
    await candidates.assemble(proposal.value as Hex, outline, from, [...proposer, from])
    this.advance()
  }

  async receiveCosignature(note: SignedCheckpoint): Promise<void> {
    if (note.size <= this.context.ledger.tip.tree.size) return this.parts.equivocations.compare(note)
    this.open.cosignatures.receive(note)
    this.advance()
  }

  /** A peer's latest seal. If it is of a value that this keeper holds, nothing need be fetched. */
  async receiveSeal(note: SignedCheckpoint): Promise<void> {
    if (note.size <= this.context.ledger.tip.tree.size) return this.parts.equivocations.compare(note)
    const candidate = this.open.candidates.all().find(({ text }) => text === note.text)
    if (candidate) this.seal(candidate, this.checkSeal(note))
  }

  /** Refuses a note that a quorum of the open epoch's keepers has not cosigned. */
  checkSeal(note: SignedCheckpoint): SealLines {
    const { network, verifier } = this.context
    const lines = sealLinesOf(note, network, this.open.agreement.keepers, verifier.one)
    if (!lines.log && !this.parts.voice.identity())
      throw new InputError('malformed', 'no keeper signed the seal as the log')
    return lines
  }

  seal(candidate: Candidate, { log, cosignatures }: SealLines): void {
    const { lifetime, journal, ledger } = this.context
    lifetime.run(async () => {
      const identity = this.parts.voice.identity()
      const logLines = identity ? [signAsLog(candidate.checkpoint, identity)] : log ? [log] : []
      const seal = formatNote({ text: candidate.text, lines: [...logLines, ...cosignatures] })
      const rivals = this.open.cosignatures.all().filter(({ text }) => text !== candidate.text)
      this.cosigner.noteSeal(candidate, cosignatures)
      const erased = this.append(candidate, seal)
      await journal.flush()
      ledger.publish(candidate.epoch.tip, seal)
      this.parts.onSeal()
      if (erased > 0) this.scrubber.scrub()
      for (const note of rivals) await this.receiveCosignature(note)
    })
  }

  /** All of this goes into one write, so a crash finds either the epoch still open or the next one. */
  private append({ epoch, held }: Candidate, seal: string): number {
    const { ledger, counters, logger } = this.context
    const { pool, voice, equivocations } = this.parts
    const hasChanges = epoch.tip.registry !== ledger.tip.registry
    this.open.agreement.close()
    if (!this.open.agreement.hasStarted) this.pace.markStart()
    // Messages that come only now, by catch-up, still go to their inboxes and are held against their streams.
    pool.take(held)
    const erased = ledger.append(epoch, held, seal)
    pool.remove(held)
    if (hasChanges) {
      strandUnsealable(this.context, pool)
      equivocations.dropSealed()
      voice.noteSealed(held)
    }
    this.open = this.openEpoch(NOTHING_REMEMBERED)
    this.hasSeenLaterEpoch = false
    this.pace.arm()
    counters.epochsSealed++
    counters.messagesSealed += held.length
    counters.payloadsErased += erased
    logger.debug({ epoch: epoch.header.number, messages: held.length }, 'sealed')
    return erased
  }

  private openEpoch(remembered: Remembered): OpenEpoch {
    const { context } = this
    const { pool, admission, voice, equivocations } = this.parts
    const candidates = new Candidates(context, pool, admission)
    const onDecision = (candidate: Candidate): void => context.lifetime.run(() => this.cosign(candidate, cosignatures))
    const parts = { pool, admission, candidates, voice, equivocations, onDecision }
    const agreement = new Agreement(context, parts, remembered)
    const cosignatures = new Cosignatures(context, agreement.keepers, equivocations)
    return { candidates, agreement, cosignatures }
  }

  private async cosign(candidate: Candidate, cosignatures: Cosignatures): Promise<void> {
    const note = await this.cosigner.cosign(candidate)
    if (!note) return
    this.context.wire.gossip('cosignature', toUtf8(formatNote(note)))
    cosignatures.add(this.context.name, note)
    this.advance()
  }

  private isDue(): boolean {
    const { pool, voice, equivocations } = this.parts
    const { tally } = this.open.agreement
    if (!this.isRunning || !voice.isCaughtUp) return false
    if (tally.proposalsIn(0).length > 0) return true
    const hasWork = pool.size > 0 || equivocations.hasMovable || tally.rounds().length > 0
    return this.pace.isRested && (hasWork || this.pace.isHeartbeatDue)
  }
}
