// What a keeper tells those who use it.
import type { Hex } from '../protocol/encoding/bytes.js'
import type { StreamPosition } from '../protocol/record/stream.js'
import type { Submission } from '../protocol/record/submission.js'
import type { Hash } from '../protocol/tlog/merkle.js'

export interface Refused {
  /** Null when the bytes are no message at all, or the keeper could not spare the time to read them. */
  readonly id: Hex | null
  readonly status: 'refused'
  readonly code: string
  readonly message: string
  /** Whether the same bytes may be taken later. */
  readonly retry: boolean
}

export type Outcome =
  | { readonly id: Hex; readonly status: 'accepted' }
  | { readonly id: Hex; readonly status: 'sealed'; readonly index: number }
  | Refused

export type Standing = Outcome | { readonly id: Hex; readonly status: 'unknown' }

export interface SubmitAnswer {
  readonly results: readonly Outcome[]
  readonly promise: Uint8Array | null
}

export interface ProvedLeaf {
  readonly index: number
  readonly leaf: Uint8Array
  readonly proof: readonly Hash[]
}

export interface ProofAnswer extends ProvedLeaf {
  readonly checkpoint: string
  readonly head: ProvedLeaf
}

export interface RegistryAnswer {
  readonly checkpoint: string
  readonly head: ProvedLeaf
  readonly changes: readonly ProvedLeaf[]
  readonly more: boolean
}

export interface InboxAnswer {
  readonly messages: readonly Submission[]
  readonly cursor: string
}

/** The highest place that the keeper holds, with the message there to prove it. */
export interface StreamAnswer extends StreamPosition {
  readonly body: Uint8Array | null
}

export interface Wait {
  readonly ms?: number
  /** Ends the wait early, as when the asker has hung up. */
  readonly signal?: AbortSignal
}

/**
 * - `catching-up`: it has yet to hear from a quorum since it started, or knows of later seals
 * - `voting`: it takes full part
 * - `restored`: it may have forgotten votes, and casts none until a fresh epoch is sealed
 * - `observing`: the registry names none of its keys, because it is yet to be added or has been removed
 * - `forked`: a quorum sealed a history that conflicts with what it cosigned; it only serves reads
 * - `failed`: its storage failed
 */
export type KeeperState = 'catching-up' | 'voting' | 'restored' | 'observing' | 'forked' | 'failed' | 'stopped'

export interface Status {
  readonly network: Hex
  readonly keeper: string
  readonly state: KeeperState
  /** Of the latest seal; all 0 before the first. */
  readonly epoch: number
  readonly size: number
  readonly time: number
  readonly pending: number
  readonly pendingBytes: number
  /** Of the epoch that is being agreed on. */
  readonly round: number
  /** The names of the keepers with a live link. */
  readonly peers: readonly string[]
}

/** Totals since the start. */
export class Counters {
  accepted = 0
  /** Of submissions, by the refusal's code. */
  readonly refused = new Map<string, number>()
  /** Accepted, and then made unsealable by a change of key. */
  stranded = 0
  signaturesVerified = 0
  messagesFetched = 0
  messagesSealed = 0
  epochsSealed = 0
  epochsCaughtUp = 0
  /** Rounds after an epoch's first. */
  roundChanges = 0
  syncedWrites = 0
  badFrames = 0
  equivocations = 0
  payloadsErased = 0
}
