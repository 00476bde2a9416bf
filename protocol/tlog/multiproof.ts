// One proof for many leaves: the roots of the largest subtrees that hold none of them, from left to right.
import { equalBytes } from '../encoding/bytes.js'
import type { Checkpoint } from './checkpoint.js'
import { type Hash, leafHash, nodeHash, type Range, splitOf } from './merkle.js'

export function multiproofRanges(indexes: Iterable<number>, size: number): Range[] {
  const ranges: Range[] = []
  fold<unknown>(indexes, size, { leaf: () => null, gap: (range) => ranges.push(range), node: () => null })
  return ranges
}

/** The root of every subtree that the proof passes through, by `rangeKey`; nothing if the proof fails. */
export function verifyMultiproof(
  leaves: ReadonlyMap<number, Uint8Array>,
  proof: readonly Hash[],
  { size, root }: Pick<Checkpoint, 'size' | 'root'>,
): Map<string, Hash> | undefined {
  const indexes = [...leaves.keys()]
  if (indexes.length === 0 || indexes.some((index) => index < 0 || index >= size)) return undefined
  const roots = new Map<string, Hash>()
  const keep = (range: Range, hash: Hash): Hash => {
    roots.set(rangeKey(range), hash)
    return hash
  }
  let next = 0
  const found = fold<Hash>(indexes, size, {
    leaf: (range) => keep(range, leafHash(leaves.get(range.start) as Uint8Array)),
    gap: (range) => (next < proof.length ? keep(range, proof[next++] as Hash) : undefined),
    node: (range, left, right) => keep(range, nodeHash(left, right)),
  })
  return found && next === proof.length && equalBytes(found, root) ? roots : undefined
}

export function rangeKey({ start, end }: Range): string {
  return `${start}-${end}`
}

interface Visitor<T> {
  leaf(range: Range): T
  /** Undefined ends the fold, so that a short proof of scattered leaves costs no more than its own length. */
  gap(range: Range): T | undefined
  node(range: Range, left: T, right: T): T
}

function fold<T>(indexes: Iterable<number>, size: number, visitor: Visitor<T>): T | undefined {
  const sorted = Float64Array.from(indexes).sort()
  let next = 0
  const visit = (range: Range): T | undefined => {
    const { start, end } = range
    if ((sorted[next] ?? size) >= end) return visitor.gap(range)
    if (end - start === 1) {
      next++
      return visitor.leaf(range)
    }
    const middle = start + splitOf(end - start)
    const left = visit({ start, end: middle })
    if (left === undefined) return undefined
    const right = visit({ start: middle, end })
    return right === undefined ? undefined : visitor.node(range, left, right)
  }
  return visit({ start: 0, end: size })
}
