// The most size is a maximum over completions of a minimum over causes, which no single path shows. The sweep goes
// down the diagram one slot at a time. For each way to complete the slots passed it keeps a front: the forks that
// causes have reached, and at what cost. A front that is nowhere dearer than another is dropped, so that a thousand
// alike unknowns leave a few fronts and not 2^1000.
import type { Budget } from '../../budget.js'
import type { Bit } from '../../model/gate.js'
import type { Causes } from './build.js'
import { ACTUAL, HOLD, questionOf, slotOf } from './levels.js'
import { ACCEPT, type Fork } from './paths.js'

/** The cheapest cause, and the cheapest that holds a marked variable. */
export interface Price {
  readonly any: number
  readonly marked: number
}

/** One way in which the completions can leave a node. */
export interface Option extends Price {
  readonly value: Bit
}

export interface Front {
  /** What the remaining leaves must meet for the root to have its value. */
  readonly completions: Fork
  readonly reached: ReadonlyMap<Fork, Price>
}

export const UNREACHED: Price = { any: Infinity, marked: Infinity }
// Moving a fork takes about as long as this many steps of building a diagram.
const STEPS_PER_FORK = 2

export function firstFronts({ completions, causes }: Causes): Front[] {
  if (!completions.start) return []
  const reached = new Map(causes.start ? [[causes.start, { any: 0, marked: Infinity }]] : [])
  return [{ completions: completions.start, reached }]
}

/** The fronts after `slot`, whose node may be any of `options`. */
export function advance(fronts: readonly Front[], slot: number, options: readonly Option[], budget: Budget): Front[] {
  const next: Front[] = []
  for (const front of fronts) {
    for (const option of options) {
      const asked = slotOf(front.completions.level) === slot
      const completions = asked ? answer(front.completions, option.value) : front.completions
      if (!completions) continue
      budget.spend(STEPS_PER_FORK * (1 + front.reached.size))
      const reached = new Map<Fork, Price>()
      for (const [fork, price] of front.reached) cross(fork, price, slot, option, reached)
      next.push({ completions, reached })
    }
  }
  return options.length > 1 ? dearest(next, (a, b) => isNoCheaper(a, b, budget)) : next
}

/** The first slot that any front asks about. It is beyond the last once all are at the end. */
export function nextSlot(fronts: readonly Front[]): number {
  let { level } = ACCEPT
  for (const { completions, reached } of fronts) {
    for (const fork of [completions, ...reached.keys()]) level = Math.min(level, fork.level)
  }
  return slotOf(level)
}

/** The price of a front that has passed every slot. */
export function priceOf(front: Front): Price {
  return front.reached.get(ACCEPT) ?? UNREACHED
}

/** Those of `items` that no other one covers, and one of each set that cover each other. */
export function dearest<Item>(items: readonly Item[], covers: (a: Item, b: Item) => boolean): Item[] {
  let kept: Item[] = []
  for (const item of items) {
    if (!kept.some((other) => covers(other, item))) kept = [...kept.filter((other) => !covers(item, other)), item]
  }
  return kept
}

export function costsNoLess(a: Price, b: Price): boolean {
  return a.any >= b.any && a.marked >= b.marked
}

// It recurses only through the four levels of one slot.
function cross(fork: Fork | null, price: Price, slot: number, option: Option, reached: Map<Fork, Price>): void {
  if (!fork || (price.any === Infinity && price.marked === Infinity)) return
  if (slotOf(fork.level) !== slot) {
    const old = reached.get(fork)
    reached.set(fork, old ? { any: Math.min(old.any, price.any), marked: Math.min(old.marked, price.marked) } : price)
  } else if (questionOf(fork.level) === ACTUAL) {
    cross(answer(fork, option.value), price, slot, option, reached)
  } else {
    const toll = questionOf(fork.level) === HOLD ? { any: 1, marked: Infinity } : option
    const marked = Math.min(price.marked + toll.any, price.any + toll.marked)
    cross(fork.low, price, slot, option, reached)
    cross(fork.high, { any: price.any + toll.any, marked }, slot, option, reached)
  }
}

function answer(fork: Fork, value: Bit): Fork | null {
  return value ? fork.high : fork.low
}

function isNoCheaper(a: Front, b: Front, budget: Budget): boolean {
  budget.spend(1)
  if (a.completions !== b.completions || a.reached.size > b.reached.size) return false
  for (const [fork, price] of a.reached) {
    budget.spend(1)
    if (!costsNoLess(price, b.reached.get(fork) ?? UNREACHED)) return false
  }
  return true
}
