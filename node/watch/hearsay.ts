// Checkpoints that other auditors were shown. A keeper can show one party a log of its own only until two compare.

import type { Findings } from '../../auditor-lite/record/findings.js'
import { conflictsWith } from '../../auditor-lite/record/tree/conflict.js'
import type { SealedBranch } from '../../auditor-lite/record/tree/pull.js'
import type { Equivocation } from '../../protocol/agreement/equivocation.js'
import { cosignerKeyOf, openCheckpoint, type SignedCheckpoint } from '../../protocol/agreement/seal.js'
import { attempt } from '../../protocol/attempt.js'
import { AuditaError } from '../../protocol/errors.js'
import type { Registry } from '../../protocol/registry/registry.js'
import { formatNote, isLineOf, verifyNoteLine } from '../../protocol/tlog/note.js'
import { WATCH_LIMITS } from './limits.js'

interface Heard {
  readonly checkpoint: SignedCheckpoint
  readonly cosigners: readonly string[]
  readonly conflicts: boolean
}

export class Hearsay {
  /** By first cosigner, so that one keeper's flood pushes out only its own. */
  private readonly waiting = new Map<string, Heard[]>()

  /**
   * Compares a checkpoint with the watcher's seals, and returns the proofs of conflict. One that conflicts, or is too
   * large to compare yet, is kept for `drain`. One that no keeper cosigned is worth nothing, whoever sent it.
   */
  async hear(note: string, { branch, seal, holders }: SealedBranch): Promise<Equivocation[]> {
    const opened = attempt(() => openCheckpoint(note, branch.network))
    const heard = opened instanceof AuditaError ? undefined : cosigned(opened, branch.registry)
    const [first] = heard?.cosigners ?? []
    if (!heard || first === undefined) return []
    const proofs = await conflictsWith(holders.values(), heard.checkpoint, branch.tree)
    const others = (this.waiting.get(first) ?? []).filter(
      ({ checkpoint }) => formatNote(checkpoint) !== formatNote(heard.checkpoint),
    )
    if (proofs.length > 0 || heard.checkpoint.size > seal.size) {
      const kept = [...others, { ...heard, conflicts: proofs.length > 0 }]
      kept.sort((a, b) => Number(b.conflicts) - Number(a.conflicts) || a.checkpoint.size - b.checkpoint.size)
      this.waiting.set(first, kept.slice(0, WATCH_LIMITS.waitingCheckpoints))
    }
    return proofs
  }

  async drain({ branch, seal, holders }: SealedBranch, findings: Findings): Promise<void> {
    for (const [first, heard] of [...this.waiting]) {
      const due = heard.filter(({ checkpoint }) => checkpoint.size <= seal.size)
      this.waiting.set(first, this.waiting.get(first)?.filter((each) => !due.includes(each)) ?? [])
      for (const { checkpoint, cosigners } of due) {
        const proofs = await conflictsWith(holders.values(), checkpoint, branch.tree)
        const convicts = proofs.filter((proof) => findings.equivocation(proof, branch.registry)).length > 0
        const reason = `it was shown a checkpoint of size ${checkpoint.size}, cosigned by ${cosigners.join(', ')}, that conflicts with ours`
        if (proofs.length > 0 && !convicts) findings.suspect({ source: 'another auditor', reason })
      }
    }
  }
}

// Only the first line of each key is tried, and only good ones are kept: the sender chooses the rest.
function cosigned(checkpoint: SignedCheckpoint, { network, keepers }: Registry): Omit<Heard, 'conflicts'> {
  const cards = keepers.names().flatMap((name) => keepers.ever(name).map(({ value }) => value))
  const good = new Map<string, SignedCheckpoint['lines'][number]>()
  for (const card of cards) {
    const key = cosignerKeyOf(network, card)
    const line = checkpoint.lines.find((each) => isLineOf(each, key))
    if (line && verifyNoteLine(checkpoint.text, line, key)) good.set(card.name, line)
  }
  return { checkpoint: { ...checkpoint, lines: [...good.values()] }, cosigners: [...good.keys()] }
}
