// A keeper cosigns one checkpoint for each epoch, once and for good, and only if it extends the last that it cosigned.
import { cosign, openCheckpoint, type SignedCheckpoint } from '../../protocol/agreement/seal.js'
import { unlessRefused } from '../../protocol/attempt.js'
import type { Verify } from '../../protocol/crypto/signature.js'
import { equalBytes, fromUtf8, toUtf8 } from '../../protocol/encoding/bytes.js'
import type { Registry } from '../../protocol/registry/registry.js'
import { formatNote, type NoteLine } from '../../protocol/tlog/note.js'
import { rangeRoot } from '../../protocol/tlog/tile-tree.js'
import type { Context } from '../context.js'
import type { Storage } from '../ports.js'
import { damaged, KEYS } from '../store/keys.js'
import type { Voice } from '../voice.js'
import type { Candidate } from './candidate.js'
import { verifiedLinesOf } from './cosignatures.js'

export class Cosigner {
  private last: SignedCheckpoint | undefined

  constructor(
    private readonly context: Context,
    private readonly voice: Voice,
  ) {
    this.last = loadCosigned(context.journal, context.ledger.registry, context.verifier.one)
  }

  /** The decided epoch must be in the journal already. Gives the note once both are on the disk. */
  async cosign(candidate: Candidate): Promise<SignedCheckpoint | undefined> {
    const { journal, ledger, clock } = this.context
    const { checkpoint, text, epoch } = candidate
    if (this.last?.text !== text) {
      const isConsistent = await this.isExtendedBy(candidate)
      const voter = this.voice.voter()
      if (!voter || ledger.next !== epoch.header.number) return undefined
      if (!isConsistent) {
        this.voice.fork()
        return undefined
      }
      this.last = { ...checkpoint, text, lines: [cosign(checkpoint, voter, clock.now())] }
      journal.put(KEYS.cosigned, toUtf8(formatNote(this.last)))
    }
    const note = this.last
    await journal.flush()
    return note
  }

  /** Holds a new seal against what this keeper remembers signing. */
  noteSeal({ epoch, checkpoint, text }: Candidate, lines: readonly NoteLine[]): void {
    const { last } = this
    if (last && last.size > epoch.start) {
      if (last.text !== text) this.voice.fork()
    } else if (lines.some(({ name }) => name === `${checkpoint.origin}/${this.context.name}`)) {
      this.voice.suspectRollback('a cosignature')
    }
  }

  /** The candidate was built by appending to the log, so it extends whatever the log begins with. */
  private async isExtendedBy({ epoch }: Candidate): Promise<boolean> {
    const { last } = this
    if (!last) return true
    if (last.size > epoch.start) return false
    const { tip, rows } = this.context.ledger
    const root =
      last.size === tip.tree.size ? tip.tree.root() : await rangeRoot(rows.readTile, { start: 0, end: last.size })
    return equalBytes(root, last.root)
  }
}

/** Verified, since one flipped bit in its root would pass for a fork. */
export function loadCosigned(
  store: Pick<Storage, 'get'>,
  registry: Registry,
  verify: Verify,
): SignedCheckpoint | undefined {
  const stored = store.get(KEYS.cosigned)
  if (!stored) return undefined
  const note = unlessRefused(() => openCheckpoint(fromUtf8(stored, 'the note'), registry.network))
  if (!note || verifiedLinesOf(note, registry, verify).length === 0) throw damaged('its last cosignature is unreadable')
  return note
}
