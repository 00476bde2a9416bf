import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { Registry } from '../../../protocol/registry/registry.js'
import type { Item, SealedEntry } from '../sealed-record.js'

/** All of the record that bears on one incident, fetched and verified. */
export interface Evidence {
  readonly registry: Registry
  /** The epoch whose registry (standard, reporters, policies, stacks) governs the incident. */
  readonly epoch: number
  /** The window, in milliseconds since 1970. */
  readonly from: number
  readonly to: number
  /** Every entry of the window and the ancestors of the loaded ones, by log index, in log order. */
  readonly entries: ReadonlyMap<number, SealedEntry>
  /**
   * The entries whose bodies were asked for, by log index, in log order: the slice, what the named reporters said
   * in the window with all that it cites, and what the duties need.
   */
  readonly items: ReadonlyMap<number, Item>
  /** The report that shows the outcome. */
  readonly outcome: { readonly id: Hex; readonly index: number; readonly time: number }
}

/** The evidence, with what duties need beyond it. */
export interface Dossier extends Evidence {
  /** The log indexes of what led up to the outcome, however old: its slice, standing commands, and all past the gate. */
  readonly past: ReadonlySet<number>
  /** `entries`, with the look-back of the window's first messages, and whatever any of these cite. */
  readonly surroundings: ReadonlyMap<number, SealedEntry>
  /** From this time to the window's end, no entry is left out of `surroundings`. */
  readonly surroundedFrom: number
  /** The entries sealed after the window, with what they cite. Read only where a stream leaves a duty open. */
  readonly aftermath: ReadonlyMap<number, SealedEntry> | null
}
