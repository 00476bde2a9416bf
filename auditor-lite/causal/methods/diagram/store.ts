// Ordered binary decision diagrams (Bryant 1986), and families of sets on the same nodes (Minato 1993).
// A function skips a level that it does not depend on. A family skips a flip that none of its sets holds.
import type { Budget } from '../../budget.js'
import { CAUSAL_LIMITS } from '../../limits.js'
import { isFlip } from './levels.js'

export const FALSE = 0
export const TRUE = 1
const BELOW_ALL = 0x7fffffff
const FIRST_CAPACITY = 256
// A node is its level, its two branches and the next node in its bucket; a cached result follows its three operands.
const WORDS = 4
const FRAME = 5
const UNSET = -1
// A look at a node in `fold` takes about as long as this many in `apply`.
const STEPS_PER_FOLD = 2

export class Store {
  /** It cannot grow any further. */
  full = false
  private count = 2
  private nodes = new Int32Array(FIRST_CAPACITY * WORDS)
  private buckets = new Int32Array(FIRST_CAPACITY)
  private cache = new Int32Array((FIRST_CAPACITY / 2) * WORDS)
  private stack = new Int32Array(FIRST_CAPACITY * FRAME)

  constructor(readonly budget: Budget) {
    this.nodes[FALSE * WORDS] = BELOW_ALL
    this.nodes[TRUE * WORDS] = BELOW_ALL
  }

  level(node: number): number {
    return this.nodes[node * WORDS] as number
  }

  low(node: number): number {
    return this.nodes[node * WORDS + 1] as number
  }

  high(node: number): number {
    return this.nodes[node * WORDS + 2] as number
  }

  function(level: number, low: number, high: number): number {
    return low === high ? low : this.unique(level, low, high)
  }

  family(level: number, low: number, high: number): number {
    if (!isFlip(level)) return this.function(level, low, high)
    return high === FALSE ? low : this.unique(level, low, high)
  }

  /** The function that is `then` where `condition` holds, and `otherwise` elsewhere. */
  ite(condition: number, then: number, otherwise: number): number {
    return this.apply(condition, then, otherwise, false)
  }

  /** The sets of the family `then` that meet `condition`, with those of `otherwise` that do not. */
  select(condition: number, then: number, otherwise: number): number {
    return this.apply(condition, then, otherwise, true)
  }

  /** Maps every node under `root`, branches first. */
  fold<Result>(root: number, ends: [Result, Result], map: (node: number, low: Result, high: Result) => Result): Result {
    const results = new Map<number, Result>(ends.entries())
    const pending = [root]
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (results.has(node)) continue
      this.budget.spend(STEPS_PER_FOLD)
      const low = results.get(this.low(node))
      const high = results.get(this.high(node))
      if (low !== undefined && high !== undefined) results.set(node, map(node, low, high))
      else pending.push(node, this.high(node), this.low(node))
    }
    return results.get(root) as Result
  }

  // The usual recursion on both branches, on a stack of our own. A frame is three operands, their top level and
  // the low branch's result.
  private apply(f: number, g: number, h: number, families: boolean): number {
    let top = 0
    for (;;) {
      let result = this.known(f, g, h, families)
      if (result === UNSET) top = this.push(top, f, g, h)
      const { stack } = this
      for (; result !== UNSET; top -= FRAME) {
        if (top === 0) return result
        if (stack[top - 1] === UNSET) {
          stack[top - 1] = result
          break
        }
        result = this.finish(top - FRAME, result, families)
      }
      const level = stack[top - 2] as number
      const high = result !== UNSET
      const suppressed = families && high && isFlip(level)
      f = this.branch(stack[top - 5] as number, level, high, false)
      g = this.branch(stack[top - 4] as number, level, high, suppressed)
      h = this.branch(stack[top - 3] as number, level, high, suppressed)
    }
  }

  private known(f: number, g: number, h: number, families: boolean): number {
    if (f === TRUE || g === h) return g
    if (f === FALSE) return h
    if (!families && (g === TRUE || g === f) && (h === FALSE || h === f)) return f
    const { cache } = this
    const key = families ? ~f : f
    const at = (hash(key, g, h) * WORDS) & (cache.length - 1)
    return cache[at] === key && cache[at + 1] === g && cache[at + 2] === h ? (cache[at + 3] as number) : UNSET
  }

  private push(top: number, f: number, g: number, h: number): number {
    this.budget.spend(1)
    if (top === this.stack.length) this.stack = doubled(this.stack)
    const { stack } = this
    stack[top] = f
    stack[top + 1] = g
    stack[top + 2] = h
    stack[top + 3] = Math.min(this.level(f), this.level(g), this.level(h))
    stack[top + 4] = UNSET
    return top + FRAME
  }

  private finish(frame: number, high: number, families: boolean): number {
    const { stack } = this
    const level = stack[frame + 3] as number
    const low = stack[frame + 4] as number
    const result = families ? this.family(level, low, high) : this.function(level, low, high)
    const key = families ? ~(stack[frame] as number) : (stack[frame] as number)
    const g = stack[frame + 1] as number
    const h = stack[frame + 2] as number
    const { cache } = this
    const at = (hash(key, g, h) * WORDS) & (cache.length - 1)
    cache[at] = key
    cache[at + 1] = g
    cache[at + 2] = h
    cache[at + 3] = result
    return result
  }

  private branch(node: number, level: number, high: boolean, suppressed: boolean): number {
    if (this.level(node) === level) return high ? this.high(node) : this.low(node)
    return suppressed ? FALSE : node
  }

  private unique(level: number, low: number, high: number): number {
    const { nodes, buckets } = this
    let node = buckets[hash(level, low, high) & (buckets.length - 1)] as number
    for (; node !== FALSE; node = nodes[node * WORDS + 3] as number) {
      if (this.low(node) === low && this.high(node) === high && this.level(node) === level) return node
    }
    if (this.count === buckets.length) this.grow()
    node = this.count++
    this.nodes[node * WORDS] = level
    this.nodes[node * WORDS + 1] = low
    this.nodes[node * WORDS + 2] = high
    this.link(node)
    return node
  }

  private link(node: number): void {
    const bucket = hash(this.level(node), this.low(node), this.high(node)) & (this.buckets.length - 1)
    this.nodes[node * WORDS + 3] = this.buckets[bucket] as number
    this.buckets[bucket] = node
  }

  private grow(): void {
    this.full = this.count >= CAUSAL_LIMITS.diagramNodes
    if (this.full) this.budget.abandon()
    this.nodes = doubled(this.nodes)
    this.buckets = new Int32Array(2 * this.count)
    for (let node = 2; node < this.count; node++) this.link(node)
    // A result's place in the larger cache is one of these two.
    const cache = doubled(this.cache)
    cache.set(this.cache, this.cache.length)
    this.cache = cache
  }
}

function doubled(array: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * array.length)
  larger.set(array)
  return larger
}

function hash(a: number, b: number, c: number): number {
  const mixed = (Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b) + Math.imul(c, 0xc2b2ae35)) | 0
  return (mixed ^ (mixed >>> 15)) & 0xfffffff
}
