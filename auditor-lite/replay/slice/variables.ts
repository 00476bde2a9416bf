// What can bear responsibility: commands, the reports that were acted on or that fed the outcome, and omissions.
import { sha256Hex } from '../../../protocol/crypto/hash.js'
import { encodeCbor } from '../../../protocol/encoding/cbor.js'
import { principalOf, reportersAt } from '../../record/evidence/custody.js'
import type { Evidence } from '../../record/evidence/evidence.js'
import type { Item } from '../../record/sealed-record.js'
import type { Omission } from '../attribution.js'
import type { ReplaySession } from '../stack/stack.js'
import { type Gated, mayBear } from './gate.js'

export interface Variable {
  readonly id: string
  readonly principal: string
  readonly kind: 'command' | 'report' | 'omission'
  /** The same for one author's repeats of one command, which together count once in the size of a cause. */
  readonly act: string
  readonly gate: Gated
  readonly isMissing: boolean
  /** What the stack makes of it when it is flipped; null if the stack cannot intervene on it. */
  readonly becomes: 'absent' | 'reference' | null
}

export function variablesOf(
  evidence: Evidence,
  gated: ReadonlyMap<number, Gated>,
  omissions: readonly Omission[],
  interventions: ReplaySession['interventions'],
): Variable[] {
  const offered = new Map(Object.entries(interventions))
  const named = reportersAt(evidence.registry, evidence.epoch)
  const variables: Variable[] = []
  for (const entry of evidence.entries.values()) {
    const { id, kind, index } = entry
    const gate = gated.get(index)
    if (!gate || (kind !== 'command' && kind !== 'report')) continue
    const principal = principalOf(entry, evidence.registry)
    // A named reporter only tells what happened. Anyone else's report on the way to the outcome may have made it so.
    const feedsOutcome = mayBear(gate) && !named.has(principal) && index !== evidence.outcome.index
    if (kind === 'report' && !gate.actedOn && !feedsOutcome && !offered.has(id)) continue
    const item = evidence.items.get(index)
    const isMissing = item?.state !== 'certified'
    const act = actOf(principal, item) ?? id
    variables.push({ id, principal, kind, act, gate, isMissing, becomes: offered.get(id) ?? null })
  }
  for (const { id, principal, proved } of omissions) {
    const gate: Gated = { result: proved ? 'passed' : 'unknown', reporters: [], reports: [], actedOn: false }
    const becomes = offered.has(id) ? 'reference' : null
    variables.push({ id, principal, kind: 'omission', act: id, gate, isMissing: false, becomes })
  }
  return variables
}

/** Whether completions differ on it: it may or may not have had a part. */
export function isUncertain({ gate, isMissing }: Variable): boolean {
  return gate.result === 'unknown' || (gate.result === 'passed' && isMissing)
}

export function idsOf(things: readonly { readonly id: string }[]): string[] {
  return things.map(({ id }) => id)
}

/** A command is what it commits to, so a new time stamp in the payload does not make a new one. */
function actOf(principal: string, item: Item | undefined): string | undefined {
  if (item?.state !== 'certified' || item.entry.kind !== 'command') return undefined
  const { effect, to, cites } = item.message
  const content = effect ?? (item.payload === null ? { to, cites } : { to, payload: item.payload })
  return sha256Hex(encodeCbor([principal, content]))
}
