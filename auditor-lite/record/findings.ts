// Collects what is wrong with a record, each thing once.
import {
  checkEquivocation,
  type Equivocation,
  encodeEquivocation,
  type KeyHistory,
} from '../../protocol/agreement/equivocation.js'
import { unlessRefused } from '../../protocol/attempt.js'
import { compareText, type Hex, toBase64 } from '../../protocol/encoding/bytes.js'
import { RECORD_LIMITS } from './limits.js'
import type { EquivocationFinding, MissingItem, RecordFindings, SealedEntry, SuspectFinding } from './sealed-record.js'

export const OFFENCES: Readonly<Record<Equivocation['kind'], string>> = {
  roots: 'signed two roots at one size',
  trees: 'signed two trees of which neither continues the other',
  ballots: 'signed two votes or proposals at one step of a round',
  messages: 'signed two messages at one place of its stream',
}

export const LACKS = { bodies: 'this copy lacks the message', payloads: 'this copy lacks the payload' } as const

export const RIVAL_TREE = 'it shows a tree that conflicts with the longest seal'

/** Of what was found in reading a bundle, the first fault of the bundle itself. To carry both sides of a fork is none. */
export function damageIn({ suspect }: RecordFindings): SuspectFinding | undefined {
  return suspect.find(({ source, reason }) => source !== undefined && reason !== RIVAL_TREE)
}

export class Findings {
  /** How many findings are past the limit, and so counted but not listed. */
  unlisted = 0
  private readonly suspects = new Map<string, SuspectFinding>()
  private readonly absent = new Map<number, MissingItem>()
  private readonly proofs: EquivocationFinding[] = []
  private readonly excuses = new Map<number, (entry: SealedEntry) => MissingItem>()
  private readonly concerned = new Set<number>()

  /** Each kind has a limit of its own, so that no flood of one hides another. */
  private readonly suspectsBySource = new Map<string | undefined, number>()
  private readonly listedMissing = { erased: 0, other: 0 }

  constructor(private readonly maxMissing = Number.POSITIVE_INFINITY) {}

  suspect(finding: SuspectFinding): void {
    const key = JSON.stringify([finding.source, finding.index, finding.author, finding.reason])
    if (this.suspects.has(key)) return
    const listed = this.suspectsBySource.get(finding.source) ?? 0
    if (listed >= RECORD_LIMITS.listedFindings) this.unlisted++
    else {
      this.suspectsBySource.set(finding.source, listed + 1)
      this.suspects.set(key, finding)
      if (finding.index !== undefined) this.concerned.add(finding.index)
    }
  }

  missing(item: MissingItem): void {
    const kind = item.cause === 'erased' ? 'erased' : 'other'
    if (this.listedMissing[kind]++ < this.maxMissing) {
      this.absent.set(item.entry.index, item)
      this.concerned.add(item.entry.index)
    } else if (kind === 'other') this.unlisted++
  }

  lackedPayloads(): number[] {
    return [...this.suspects.values()].flatMap(({ reason, index }) => (reason === LACKS.payloads ? (index ?? []) : []))
  }

  /** Takes back that copies lack this entry's payload, and says anew why it is missing, if it is. */
  excuse(index: number, explain: (entry: SealedEntry) => MissingItem): void {
    for (const [key, each] of this.suspects)
      if (each.index === index && each.reason === LACKS.payloads) this.suspects.delete(key)
    this.excuses.set(index, explain)
    const item = this.absent.get(index)
    if (item) this.absent.set(index, this.explained(item))
  }

  /** The item, or what has since been learnt of why it seemed lost. */
  explained(item: MissingItem): MissingItem {
    return (item.cause === 'lost' && this.excuses.get(item.entry.index)?.(item.entry)) || item
  }

  /** Whether a finding is about the entry at this index. */
  concerns(index: number): boolean {
    return this.concerned.has(index)
  }

  /** Keeps a proof that names someone new. Returns whether it proves anything. */
  equivocation(proof: Equivocation, keys: KeyHistory): boolean {
    const { kind } = proof
    const signers = unlessRefused(() => checkEquivocation(proof, keys))
    if (!signers) return false
    const named = this.proofs.flatMap((each) => (each.kind === kind ? each.signers : []))
    if (signers.some((signer) => !named.includes(signer))) {
      this.proofs.push({ kind, signers, proof: toBase64(encodeEquivocation(proof)) })
    }
    return true
  }

  report(citersOf: (index: number) => readonly Hex[]): RecordFindings {
    const suspect = [...this.suspects.values()]
      .map((each) =>
        each.id === undefined || each.index === undefined ? each : { ...each, citers: citersOf(each.index) },
      )
      .sort((a, b) => (a.index ?? -1) - (b.index ?? -1) || compareText(a.source ?? '', b.source ?? ''))
    const signers = this.proofs.flatMap(({ kind, signers }) =>
      signers.map((author) => ({ author, reason: OFFENCES[kind] })),
    )
    const missing = [...this.absent.values()]
      .map(({ entry: { id, index, author }, state: _state, ...why }) => ({
        id,
        index,
        author,
        citers: citersOf(index),
        ...why,
      }))
      .sort((a, b) => a.index - b.index)
    return { suspect: [...signers, ...suspect], missing, equivocations: [...this.proofs] }
  }
}
