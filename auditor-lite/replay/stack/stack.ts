// What the auditor asks of whatever re-executes an incident. All that crosses here is plain JSON, so a stack can
// as well be another process.
import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { Value } from '../../../protocol/encoding/value.js'
import type { Effect, MessageKind } from '../../../protocol/record/message.js'

export interface SceneMessage {
  readonly id: Hex
  /** Whose conduct this is: the author, or whom a bridge attested it for. */
  readonly principal: string
  readonly time: number
  readonly kind: MessageKind
  readonly to: readonly string[]
  /** Ids that are not in the scene, such as a mandate's, always hold. */
  readonly cites: readonly Hex[]
  readonly needs: number
  /** Null when the message is sealed but missing. */
  readonly content: {
    readonly effect: Effect | null
    readonly payload: Value
    readonly seed: number | null
    readonly model: string | null
  } | null
}

/** A message that a duty called for and that the record does not show. */
export interface SceneOmission {
  readonly id: string
  readonly principal: string
  readonly duty: string
  readonly trigger: Hex
  readonly deadline: number
}

/** The incident as the certified record has it. A stack gets nothing else. */
export interface Scene {
  /** In log order, so a message follows all that it cites. Heartbeats are left out. */
  readonly messages: readonly SceneMessage[]
  readonly omissions: readonly SceneOmission[]
  /** The registered reporters, by actuator. */
  readonly reporters: Readonly<Record<string, readonly string[]>>
  /** The registered reference policies, by principal. */
  readonly policies: Readonly<Record<string, Value>>
  readonly outcome: { readonly id: Hex; readonly time: number }
}

export interface Intervention {
  /**
   * Messages that become what the session says they become (absent, or the reference conduct), and omissions
   * whose dutiful message is sent.
   */
  readonly flipped: readonly string[]
  /** Held as recorded, whatever happens upstream of them. */
  readonly frozen: readonly string[]
  /** Deviations put back to their principals' reference policies. One that is also flipped is flipped. */
  readonly restored: readonly string[]
  /** Numbers the samples of a hosted stack. A pinned stack ignores it. */
  readonly sample: number
}

/** A report as the replayed world would have made it. The case's predicate is asked of each. */
export interface Observation {
  readonly principal: string
  readonly time: number
  readonly effect: Effect | null
  readonly payload: Value
}

export interface Run {
  /** With nothing changed, these must agree with the record in every field that they give. */
  readonly observations: readonly Observation[]
  /**
   * What came out otherwise than recorded as a consequence of the intervention, and could be frozen. By default,
   * the messages that lose the citations they needed.
   */
  readonly changed?: readonly string[]
  /** How a run with nothing changed differs from the record, in ways that the observations do not show. */
  readonly mismatch?: string
  /** For a picture of the run, in the stack's own terms. No finding depends on it. */
  readonly trace?: Value
}

export interface ReplaySession {
  /** The messages and omissions that the stack can intervene on, by id, and what each becomes. */
  readonly interventions: Readonly<Record<string, 'absent' | 'reference'>>
  /** Conduct that differs from its principal's registered policy: the ids of those messages. */
  readonly deviations?: readonly Hex[]
  /**
   * The missing messages that the stack needs and cannot rebuild from the rest of the scene. No run is believed
   * unless all of them are flipped. By default, every missing command, and every missing report that may bear on
   * the outcome.
   */
  readonly unreplayable?: readonly Hex[]
  /** For this scene, in place of the stack's general word. */
  readonly monotone?: boolean
  /** How far a number in an observation may lie from the recorded one and still agree. By default, 0. */
  readonly tolerance?: number
  run(intervention: Intervention): Promise<Run>
  close?(): Promise<void>
}

export interface ReplayStack {
  readonly name: string
  /** From `stackDigest`. It must cover all that can change a result, the fields below included. */
  readonly digest: Hex
  /** A pinned stack gives the same run every time; a hosted one is sampled. */
  readonly kind: 'pinned' | 'hosted'
  /** The stack's word that flipping more never brings the outcome back. It is spot-checked. */
  readonly monotone: boolean
  /**
   * Only for a stack that computes no reports of its own, and repeats the recorded one for as long as its model holds:
   * the standard's name for the outcome that it models. It would blame the same commands for any other.
   */
  readonly outcome?: string
  /** On a hosted stack: the runs of each intervention, and the chance allowed that a reported cause is false. */
  readonly samples?: number
  readonly alpha?: number
  /** The most interventions that grading may try, and as many again for certificates and for repairs. */
  readonly budget?: number
  open(scene: Scene): Promise<ReplaySession>
}
