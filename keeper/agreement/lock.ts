import type { Hex } from '../../protocol/encoding/bytes.js'

/** A value, and the round in which a quorum prevoted for it. */
export interface Lock {
  readonly value: Hex
  readonly round: number
}

/**
 * Lines 23 and 29. A keeper that precommitted a value backs no other, unless a quorum has prevoted for that other
 * since. This is what keeps a later round from deciding against an earlier one.
 * @param validRound the round of that quorum; -1 if there was none
 */
export function lockAllows(locked: Lock | undefined, value: Hex, validRound: number): boolean {
  return locked === undefined || locked.value === value || locked.round <= validRound
}
