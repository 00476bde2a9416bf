// Gets sealed epochs from one peer. Each is verified, built and hashed here as a proposal would be, and taken only if
// a quorum of its own keepers cosigned the result. So a new keeper needs nothing but the founding file.
import { openCheckpoint } from '../../protocol/agreement/seal.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { LIMITS } from '../../protocol/limits.js'
import type { Submission } from '../../protocol/record/submission.js'
import { buildCandidate } from '../agreement/candidate.js'
import type { Context } from '../context.js'
import { EPOCH_LIMITS } from '../limits.js'
import { bytesOf, vet } from '../pool/held.js'
import type { Pool } from '../pool/pool.js'
import type { Sealer } from '../sealer.js'
import type { EpochEnd } from './frames.js'

/** After so many sync periods another peer gets its turn, so that a slow one cannot hold this keeper back. */
const TURN = 10

interface Turn {
  isOver: boolean
  isFarBehind: boolean
}

export class CatchUp {
  private readonly turns = new Set<Turn>()
  /** Peers take turns in the order in which they were found to be ahead. */
  private lastTurn: Promise<void> = Promise.resolve()

  constructor(
    private readonly context: Context,
    private readonly pool: Pool,
    private readonly sealer: Sealer,
  ) {}

  /** How far a peer is ahead is only its word, which counts for as long as it goes on giving sealed epochs. */
  get isFarBehind(): boolean {
    return [...this.turns].some(({ isFarBehind }) => isFarBehind)
  }

  /** Returns whether this peer made the log grow. */
  async from(peer: Hex, target: number): Promise<boolean> {
    const { lifetime, limits } = this.context
    const turn = { isOver: false, isFarBehind: false }
    let passOn = (): void => {}
    const before = this.lastTurn
    this.lastTurn = new Promise((resolve) => {
      passOn = resolve
    })
    await before
    const cancel = lifetime.after(TURN * limits.syncMs, () => {
      turn.isOver = true
      turn.isFarBehind = false
      passOn()
    })
    this.turns.add(turn)
    try {
      return await this.pull(peer, target, turn)
    } finally {
      this.turns.delete(turn)
      cancel()
      passOn()
    }
  }

  private async pull(peer: Hex, target: number, turn: Turn): Promise<boolean> {
    const { ledger } = this.context
    let hasGrown = false
    if (ledger.next > target) return false
    for await (const [submissions, end, isLastOfPage] of this.epochsFrom(peer)) {
      if (!(await this.take(submissions, end))) break
      hasGrown = true
      turn.isFarBehind = ledger.next < target
      if (isLastOfPage && (turn.isOver || ledger.next > target)) break
    }
    return hasGrown
  }

  /** Passes over epochs that the log has gained meanwhile by another way. */
  private async *epochsFrom(peer: Hex): AsyncIterable<[Submission[], EpochEnd, isLastOfPage: boolean]> {
    const { ledger, wire, journal } = this.context
    let submissions: Submission[] = []
    let bytes = 0
    for (let start = ledger.tip.tree.size; ; await journal.flush()) {
      const page = await wire.askLog(peer, start + submissions.length)
      if (page.length === 0) return
      const lastEnd = page.findLast((item) => 'seal' in item)
      for (const item of page) {
        if ('seal' in item) {
          if (start > ledger.tip.tree.size) return
          if (start === ledger.tip.tree.size) yield [submissions, item, item === lastEnd]
          start += submissions.length + 1
          submissions = []
          bytes = 0
          continue
        }
        bytes += bytesOf(item)
        if (submissions.push(item) > LIMITS.epochEntries || bytes > EPOCH_LIMITS.bytes) {
          throw new InputError('too-large', 'the peer sends an epoch that is past the limits')
        }
      }
    }
  }

  private async take(submissions: readonly Submission[], { time, seal }: EpochEnd): Promise<boolean> {
    const { context, pool, sealer } = this
    const { tip } = context.ledger
    const note = openCheckpoint(seal, context.network)
    // The seal first: it costs a few signatures, and the messages may cost thousands.
    const lines = sealer.checkSeal(note)
    const held = await vet(context, submissions, pool.get, { isSealed: true })
    if (context.ledger.tip !== tip) return false
    const candidate = buildCandidate(context, pool, time, held)
    if (candidate.text !== note.text) throw new InputError('bad-epoch', "the peer's epoch does not match its seal")
    sealer.seal(candidate, lines)
    context.counters.epochsCaughtUp++
    return true
  }
}
