// The record as an audit sees it: one sealed tree, read piece by piece and proved as it is read.
import type { Equivocation } from '../../protocol/agreement/equivocation.js'
import type { Seal } from '../../protocol/agreement/seal.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import type { Value } from '../../protocol/encoding/value.js'
import type { Entry, Header } from '../../protocol/record/leaf.js'
import type { Message } from '../../protocol/record/message.js'
import type { Registry } from '../../protocol/registry/registry.js'
import type { Checkpoint } from '../../protocol/tlog/checkpoint.js'

/** An entry that is proved to stand at `index` in the sealed tree. */
export interface SealedEntry extends Entry {
  readonly index: number
  readonly epoch: number
  /** The time of its epoch. */
  readonly sealedAt: number
}

export interface CertifiedItem {
  readonly state: 'certified'
  readonly entry: SealedEntry
  readonly message: Message
  /** Null also when the message has none. */
  readonly payload: Value
}

export interface Absence {
  /** `lost` is deleted or damaged; `invalid` is sealed against the rules; `unreadable` is its author's own doing. */
  readonly cause: 'lost' | 'erased' | 'encrypted' | 'unreadable' | 'invalid' | 'forked'
  readonly reason: string
  /** The keepers that endorsed the erasure. */
  readonly erasedBy?: readonly string[]
  /** Copies that did not answer, and may yet hold it. */
  readonly unanswered?: readonly string[]
}

/** Sealed, but of unknown content: deleted, damaged, erased, unreadable, or on only one branch of a fork. */
export interface MissingItem extends Absence {
  readonly state: 'missing'
  readonly entry: SealedEntry
}

export type Item = CertifiedItem | MissingItem

export interface MissingFinding extends Absence {
  readonly id: Hex
  readonly index: number
  readonly author: string
  readonly citers: readonly Hex[]
}

export interface SuspectFinding {
  readonly reason: string
  /** The copy that served it. */
  readonly source?: string
  readonly id?: Hex
  readonly index?: number
  /** The author of the sealed entry, or the signer of an equivocation; never a name that a forgery merely claims. */
  readonly author?: string
  readonly citers?: readonly Hex[]
}

export interface EquivocationFinding {
  readonly kind: Equivocation['kind']
  readonly signers: readonly string[]
  /** The encoded proof, in base64. */
  readonly proof: string
}

export interface RecordFindings {
  readonly suspect: readonly SuspectFinding[]
  readonly missing: readonly MissingFinding[]
  readonly equivocations: readonly EquivocationFinding[]
}

/** Neither `behind` nor `unreachable` is a fault, nor `unchecked`: the longer copies could not be compared with it. */
export interface CopyState {
  readonly name: string
  readonly state: 'current' | 'behind' | 'unreachable' | 'unchecked' | 'forked' | 'refused'
  /** Of the checkpoint that it showed. */
  readonly size: number | null
  readonly reason?: string
}

export interface Window {
  readonly first: Header
  readonly last: Header
  /** Every message entry of the epochs from `first` to `last`, in log order. */
  readonly entries: readonly SealedEntry[]
}

export interface SealedRecord {
  /** The latest seal that any copy showed. It is that of `checkpoint`, or proved to continue it. */
  readonly seal: Seal
  /** The tree that is read: the case's, or else the seal's. */
  readonly checkpoint: Checkpoint
  /** The header that `checkpoint` ends with. */
  readonly head: Header
  /** With every change up to `checkpoint`. */
  readonly registry: Registry
  /**
   * The epochs from the last one sealed before `from` to the first one sealed after `to`, or to the head.
   * Their ends thus prove that no epoch between the two times is left out.
   */
  window(from: number, to: number): Promise<Window>
  /** The entries at these indexes, inside a window or not. Indexes of registry changes are passed over. */
  entries(indexes: readonly number[]): Promise<SealedEntry[]>
  /** Fetches and verifies bodies and payloads: one item for each entry, in order. */
  load(entries: readonly SealedEntry[]): Promise<Item[]>
  /** What is wrong with all that has been read so far. */
  findings(): RecordFindings
}
