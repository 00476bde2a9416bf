// The record as an audit sees it: one sealed tree, read piece by piece and proved as it is read.
import type { Equivocation } from '../../protocol/agreement/equivocation.js'
import type { Seal } from '../../protocol/agreement/seal.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import type { Value } from '../../protocol/encoding/value.js'
import type { Entry, Header } from '../../protocol/record/leaf.js'
import type { Message } from '../../protocol/record/message.js'
import type { Registry } from '../../protocol/registry/registry.js'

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

/** Sealed, but of unknown content: deleted, damaged, erased, unreadable, or on only one branch of a fork. */
export interface MissingItem {
  readonly state: 'missing'
  readonly entry: SealedEntry
  readonly reason: string
}

export type Item = CertifiedItem | MissingItem

export interface MissingFinding {
  readonly id: Hex
  readonly index: number
  readonly author: string
  readonly citers: readonly Hex[]
  readonly reason: string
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

export interface Window {
  readonly first: Header
  readonly last: Header
  /** Every message entry of the epochs from `first` to `last`, in log order. */
  readonly entries: readonly SealedEntry[]
}

export interface SealedRecord {
  readonly seal: Seal
  /** The header that the seal ends with. */
  readonly head: Header
  /** With every change up to the seal. */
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
