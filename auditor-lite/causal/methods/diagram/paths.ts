// A finished diagram, copied out of its store so that the store's memory is freed.
import type { Store } from './store.js'

/** A question with its two answers. Each path to the accepting end is a member. */
export interface Fork {
  readonly index: number
  readonly level: number
  /** Null where no path goes on. */
  readonly low: Fork | null
  readonly high: Fork | null
}

export interface Paths {
  /** Null when there is no member. */
  readonly start: Fork | null
  /** By index, each after its branches. The first is the accepting end. */
  readonly forks: readonly Fork[]
}

export const ACCEPT: Fork = { index: 0, level: 0x7fffffff, low: null, high: null }

export function pathsOf(store: Store, root: number): Paths {
  const forks = [ACCEPT]
  const start = store.fold<Fork | null>(root, [null, ACCEPT], (node, low, high) => {
    const fork = { index: forks.length, level: store.level(node), low, high }
    forks.push(fork)
    return fork
  })
  return { start, forks }
}
