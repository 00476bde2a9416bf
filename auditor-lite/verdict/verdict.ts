// The verdict as `--json` prints it and a bundle carries it. Times are milliseconds since 1970.
import type { Hex } from '../../protocol/encoding/bytes.js'
import type { Fraction } from '../causal/fraction.js'
import type { RecordFindings } from '../record/sealed-record.js'
import type {
  Certificate,
  Certification,
  Interval,
  Receipt,
  Repair,
  Trial,
  VariableFinding,
} from '../replay/attribution.js'
import type { PinnedCase } from './case/case.js'

export const VERDICT_FORMAT = 'audita-verdict/1'

/**
 * The version of all that decides a digest: the gate, the searches and their limits, how duties and expressions are
 * evaluated, and what the digest covers. A change to any of these takes a new number, and leaves the old rules in
 * place for the bundles that name them.
 */
export const VERDICT_RULES = 1

export type Finding = 'culpable' | 'involved' | 'breach-only' | 'cleared' | 'undetermined'

export type Flag =
  | 'conduit'
  | 'omission'
  | 'exonerated'
  | 'degraded'
  | 'late'
  | 'unacknowledged'
  | 'own-reporters'
  | 'attested'
  | 'inferred'
  | 'framed'
  | 'framer'
  | 'culpable-framing'

/** Why a flag is raised. */
export interface Note {
  readonly flag: Flag
  readonly reason: string
  /** Whom it points to: the authors of missing evidence, the reporters, the bridges. */
  readonly names: readonly string[]
  readonly messages: readonly Hex[]
}

export type Basis = 'specification' | 'reasonable-agent'

export interface Breach {
  readonly duty: string
  readonly basis: Basis
  readonly kind: 'conduct' | 'omission'
  /** The message that breaches, or the omission's absence variable. */
  readonly id: string
  /** The message's time, or the deadline that passed. */
  readonly time: number
  readonly reason: string
  /** The certified messages that show it. Of a long frontier, only the latest are listed. */
  readonly witnesses: readonly Hex[]
  /** How far this message or absence itself caused the outcome. */
  readonly lower: Fraction
  readonly upper: Fraction
}

export interface DutyFinding {
  readonly duty: string
  readonly basis: Basis
  readonly text: string
  readonly status: 'met' | 'breached' | 'not-evaluable'
  /** How many messages or triggers it was asked of. */
  readonly occasions: number
  /** On how many it could not be evaluated. A breached duty may have some too. */
  readonly doubted: number
  /** Why, for the first of them. */
  readonly doubts: readonly { readonly reason: string; readonly messages: readonly Hex[] }[]
}

export interface Provisional {
  readonly finding: Finding
  readonly reasons: readonly string[]
  /** Under another standard than the one in force: what the one in force would give. */
  readonly inForce: Finding | null
}

export interface PrincipalVerdict {
  readonly name: string
  readonly finding: Finding
  /** The finding in one sentence. */
  readonly reason: string
  /** What `finding` would be, were it not for these reasons; it is then `undetermined`. */
  readonly provisional: Provisional | null
  readonly lower: Fraction
  readonly upper: Fraction
  readonly flags: readonly Flag[]
  readonly notes: readonly Note[]
  readonly duties: readonly DutyFinding[]
  readonly breaches: readonly Breach[]
  /** The interval under the citations that the authors declared, which no replay has checked. */
  readonly declared: Interval
  /** Its messages and absences that are, or may be, in a cause: ids in `variables`. */
  readonly causes: readonly string[]
  /** The named reporters on whose word the gate passed or retired its commands. */
  readonly reporters: readonly string[]
  /** Every message that the finding rests on. */
  readonly witnesses: readonly Hex[]
}

export interface Harm {
  readonly kind: 'safety' | 'quality'
  readonly predicate: string
  /** Whether the standard defines this outcome, or the case does. */
  readonly declaredBy: 'standard' | 'case'
  readonly time: number
  readonly severity: { readonly value: number; readonly unit: string } | null
  readonly report: Hex
  readonly reporter: string
}

export interface VerdictStandard {
  readonly name: string
  readonly text: string
  /** The motion that put it in force before the incident; null if the investigator declared it. */
  readonly registered: { readonly id: Hex; readonly sealedAt: number; readonly endorsers: readonly string[] } | null
}

export interface Verdict extends RecordFindings {
  readonly format: typeof VERDICT_FORMAT
  /** The version of the rules that made it. */
  readonly rules: number
  readonly digest: Hex
  readonly network: Hex
  readonly case: PinnedCase
  readonly harm: Harm
  /** `closed` is false if the checkpoint is so early that a message of the incident could yet be sealed in time. */
  readonly window: { readonly from: number; readonly to: number; readonly closed: boolean }
  readonly seal: { readonly epoch: number; readonly time: number; readonly cosigners: readonly string[] }
  /** Null when none was in force and none was given. */
  readonly standard: VerdictStandard | null
  readonly stack: {
    readonly name: string
    readonly digest: Hex
    readonly kind: 'pinned' | 'hosted'
    readonly registered: boolean
  } | null
  readonly principals: readonly PrincipalVerdict[]
  /** Each message and absence that was graded. */
  readonly variables: readonly VariableFinding[]
  readonly receipts: readonly Receipt[]
  readonly certificates: readonly Certificate[]
  readonly repairs: readonly Repair[]
  readonly certification: Certification
  /** The replays that bear out the receipts, certificates and repairs. */
  readonly trials: readonly Trial[]
  /** A1 to A3, the completeness barrier, and the legal caveat. */
  readonly assumptions: readonly { readonly name: string; readonly text: string }[]
}
