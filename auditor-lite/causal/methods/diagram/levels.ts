// Each node of a module has a slot of four levels in the diagram, one for each question about it.
import type { Bit } from '../../model/gate.js'

/** Is this open leaf true? */
export const ACTUAL = 0
const FLIP_FROM_FALSE = 1
const FLIP_FROM_TRUE = 2
/** Is it in the witness? */
export const HOLD = 3

/** Is it in the cause, with this actual value? A leaf's cost depends on which. */
export function flipFrom(value: Bit): number {
  return value ? FLIP_FROM_TRUE : FLIP_FROM_FALSE
}

export function levelOf(slot: number, question: number): number {
  return 4 * slot + question
}

export function slotOf(level: number): number {
  return level >> 2
}

export function questionOf(level: number): number {
  return level & 3
}

export function isFlip(level: number): boolean {
  return questionOf(level) === FLIP_FROM_FALSE || questionOf(level) === FLIP_FROM_TRUE
}

/** The actual value that a flip at this level leaves. */
export function valueLeft(level: number): Bit {
  return questionOf(level) === FLIP_FROM_TRUE ? 1 : 0
}
