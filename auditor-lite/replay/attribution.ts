// The causal half of a verdict: what is asked of it, and what it answers.
import type { Hex } from '../../protocol/encoding/bytes.js'
import type { Fraction } from '../causal/fraction.js'
import type { Evidence } from '../record/evidence/evidence.js'
import type { Observation, ReplayStack, SceneOmission } from './stack/stack.js'

export interface Omission extends SceneOmission {
  /** False when it is merely possible, because evidence is missing. */
  readonly proved: boolean
}

export interface Question {
  readonly evidence: Evidence
  readonly omissions: readonly Omission[]
  /** With none, nothing is certified: whatever passes the gate stands at [0, 1]. */
  readonly stack: ReplayStack | null
  /** The drop in the outcome's risk that a cause must bring about: above 0, and at most 1. */
  readonly margin: number
  isOutcome(observation: Observation): boolean
  /** Null for an observation that says nothing of severity. */
  severityOf?(observation: Observation): number | null
  /** The principals that met every duty. Only they are given blame-shift certificates. */
  readonly compliant?: ReadonlySet<string>
  /** The messages that breach a duty. Only such a deviation makes framing culpable. */
  readonly breaching?: ReadonlySet<string>
  /** On a hosted stack: the trials of an earlier audit, which are taken as they stand and not sampled again. */
  readonly recorded?: readonly Trial[]
}

export interface Interval {
  readonly lower: Fraction
  readonly upper: Fraction
}

/** `lower` and `upper` are certified by replay. */
export interface Responsibility extends Interval {
  /** Under the citations and needs that the authors declared. It proves nothing. */
  readonly declared: Interval
}

export type Passage = 'passed' | 'no-path' | 'effect-never-arrived' | 'unknown'

export interface GateFinding {
  readonly result: Passage | 'made-no-difference'
  /** The named reporters whose word, or whose silence, the result rests on. */
  readonly reporters: readonly string[]
  readonly reports: readonly Hex[]
}

export interface VariableFinding extends Responsibility {
  /** A message's id, or an omission's. */
  readonly id: string
  readonly principal: string
  readonly type: 'message' | 'omission'
  readonly gate: GateFinding
  /** Why the interval is not a single grade, as a clause. */
  readonly doubt: string | null
}

/** An intervention and what came of it. `checkTrials` runs it again. */
export interface Trial {
  readonly flipped: readonly string[]
  readonly frozen: readonly string[]
  readonly restored: readonly string[]
  /** 1 on a pinned stack. */
  readonly runs: number
  /** In how many of the runs the outcome came about. */
  readonly harmed: number
  /** On a pinned stack: of `flipped`, those without any one of which the outcome comes about. */
  readonly needed: readonly string[]
  /** The worst that a run shows, averaged over the runs. */
  readonly severity: number | null
  /** What the stack said came out otherwise. */
  readonly changed: readonly string[] | null
  /** Only for the trial in which nothing is changed. */
  readonly actionMatch: ActionMatch | null
}

/** Of the recorded and the replayed events, aligned in order, how many agree. */
export interface ActionMatch {
  readonly agreeing: number
  readonly of: number
}

export interface Risk {
  /** How often the outcome came about with nothing changed, less how often with the cause flipped. */
  readonly drop: number
  /** The true drop lies between these, but for a chance of `alpha`. */
  readonly least: number
  readonly most: number
  readonly alpha: number
}

export interface Receipt {
  readonly cause: readonly string[]
  readonly witness: readonly string[]
  readonly grade: Fraction
  /** What is absent in every one of its trials: what the gate retired, and what this completion leaves out. */
  readonly without: readonly string[]
  /** Only on a hosted stack. */
  readonly risk: Risk | null
}

export interface Framer {
  readonly principal: string
  readonly grade: Fraction
  readonly deviations: readonly Hex[]
  /** Whether one of those deviations itself breaches a duty. */
  readonly culpable: boolean
}

/** Deviations from the reference policies without which a compliant principal would not be so pivotal. */
export interface Certificate {
  /** At order 1 the victim is pivotal for the outcome; at order k, for the event of the certificate of order k - 1. */
  readonly order: number
  readonly victim: string
  /** The victims of the lower orders, from order 1 up. */
  readonly behind: readonly string[]
  readonly level: Fraction
  /** Minimal sets of deviations whose restoration takes the victim below `level`. */
  readonly causes: readonly (readonly Hex[])[]
  readonly framers: readonly Framer[]
  /** False when the budget ran out, so that there may be further framers or higher grades. */
  readonly complete: boolean
}

export interface Repair {
  readonly changes: readonly {
    readonly id: string
    readonly principal: string
    readonly change: 'withhold' | 'correct' | 'send'
  }[]
  /** The recorded severity less the worst in the run with these changes; null if severity is not measured. */
  readonly severityAverted: number | null
}

export interface Certification {
  /**
   * What the upper bounds rest on: `exhaustive` replay; the stack's word that it is `monotone`, spot-checked; or
   * `none`, when no replay could be believed.
   */
  readonly basis: 'exhaustive' | 'monotone' | 'none'
  /** False when a budget ran out, or samples left a question open. The bounds hold, and may be wider than need be. */
  readonly exact: boolean
  /** The stack declared itself monotone, and a replay showed otherwise. */
  readonly monotonicityRefuted: boolean
  /** Replay contradicted the citations and needs that the authors declared. */
  readonly structureRefuted: boolean
  /** How the replay with nothing changed differs from the record. It stops certification, and is a finding. */
  readonly mismatch: string | null
  readonly actionMatch: ActionMatch | null
  /** Runs of the stack. */
  readonly replays: { readonly grading: number; readonly certificates: number; readonly repairs: number }
  /** False when the search for blame-shift certificates was cut short, or could not be made. */
  readonly certificatesComplete: boolean
}

export interface Attribution {
  /** Every command in the evidence, every report that may have had a part or can be intervened on, and every omission. */
  readonly variables: readonly VariableFinding[]
  /** Each principal with a variable. Any other stands at 0. */
  readonly principals: ReadonlyMap<string, Responsibility>
  /** The interval of the largest grade among these variables. It needs no further replay. */
  group(ids: Iterable<string>): Responsibility
  /** For each variable with a lower bound above 0, a cause that holds it. */
  readonly receipts: readonly Receipt[]
  /** What bears out the receipts, certificates and repairs. On a hosted stack, every trial that was made. */
  readonly trials: readonly Trial[]
  readonly certificates: readonly Certificate[]
  /** The best first. */
  readonly repairs: readonly Repair[]
  readonly certification: Certification
}
