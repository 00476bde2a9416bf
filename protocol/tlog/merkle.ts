// The Merkle tree of RFC 6962, section 2.1. Sizes reach 2^53, so nothing here uses 32-bit operators.
import { joinForHash, sha256 } from '../crypto/hash.js'
import { equalBytes, joinBytes } from '../encoding/bytes.js'

export type Hash = Uint8Array

/** The leaves from `start` up to, and without, `end`. */
export interface Range {
  readonly start: number
  readonly end: number
}

const LEAF = Uint8Array.of(0)
const NODE = Uint8Array.of(1)
/** What a node's hash covers, written over for each. */
const pair = joinBytes([NODE, new Uint8Array(64)])

export function leafHash(leaf: Uint8Array): Hash {
  return sha256(joinForHash([LEAF, leaf]))
}

export function nodeHash(left: Hash, right: Hash): Hash {
  if (left.length !== 32 || right.length !== 32) return sha256(joinBytes([NODE, left, right]))
  pair.set(left, 1)
  pair.set(right, 33)
  return sha256(pair)
}

export function rootOf(hashes: readonly Hash[], start = 0, end = hashes.length): Hash {
  if (end === start) return sha256(new Uint8Array())
  if (end - start === 1) return hashes[start] as Hash
  const middle = start + splitOf(end - start)
  return nodeHash(rootOf(hashes, start, middle), rootOf(hashes, middle, end))
}

/** The largest power of two below `count`, which is at least 2. */
export function splitOf(count: number): number {
  let power = 1
  while (power * 2 < count) power *= 2
  return power
}

/** The subtrees whose roots make the inclusion proof of leaf `index`, bottom first (section 2.1.1). */
export function inclusionRanges(index: number, size: number): Range[] {
  return descend(index + 1, size, (range) => range.end - range.start === 1).siblings
}

/** The subtrees whose roots make the consistency proof from `oldSize`, bottom first (section 2.1.2). */
export function consistencyRanges(oldSize: number, size: number): Range[] {
  const { reached, siblings } = descend(oldSize, size, (range) => range.end === oldSize)
  return reached.start === 0 ? siblings : [reached, ...siblings]
}

export function verifyInclusion(leaf: Hash, index: number, size: number, proof: readonly Hash[], root: Hash): boolean {
  if (!isSize(index) || !isSize(size) || index >= size || !areHashes([leaf, ...proof])) return false
  const ranges = inclusionRanges(index, size)
  if (ranges.length !== proof.length) return false
  let hash = leaf
  for (const [i, range] of ranges.entries()) {
    hash = range.start > index ? nodeHash(hash, proof[i] as Hash) : nodeHash(proof[i] as Hash, hash)
  }
  return equalBytes(hash, root)
}

/** An old size of 0 has no proof, and is refused: the caller decides what an empty tree means. */
export function verifyConsistency(
  oldSize: number,
  oldRoot: Hash,
  size: number,
  root: Hash,
  proof: readonly Hash[],
): boolean {
  if (!isSize(oldSize) || !isSize(size) || oldSize === 0 || oldSize > size || !areHashes(proof)) return false
  const { reached, siblings } = descend(oldSize, size, (range) => range.end === oldSize)
  const [first, ...rest] = reached.start === 0 ? [oldRoot, ...proof] : proof
  if (first === undefined || rest.length !== siblings.length) return false
  let before = first
  let after = first
  for (const [i, range] of siblings.entries()) {
    const sibling = rest[i] as Hash
    const isOld = range.start < oldSize
    if (isOld) before = nodeHash(sibling, before)
    after = isOld ? nodeHash(sibling, after) : nodeHash(after, sibling)
  }
  return equalBytes(before, oldRoot) && equalBytes(after, root)
}

/** Walks from the root towards leaf `boundary - 1`, and collects the subtrees that it passes. */
function descend(
  boundary: number,
  size: number,
  arrived: (range: Range) => boolean,
): { reached: Range; siblings: Range[] } {
  if (boundary < 1 || boundary > size) throw new RangeError(`leaf ${boundary - 1} is outside a tree of ${size}`)
  const siblings: Range[] = []
  let reached: Range = { start: 0, end: size }
  while (!arrived(reached)) {
    const middle = reached.start + splitOf(reached.end - reached.start)
    const left = { start: reached.start, end: middle }
    const right = { start: middle, end: reached.end }
    siblings.unshift(boundary <= middle ? right : left)
    reached = boundary <= middle ? left : right
  }
  return { reached, siblings }
}

function isSize(count: number): boolean {
  return Number.isSafeInteger(count) && count >= 0
}

function areHashes(hashes: readonly Hash[]): boolean {
  return hashes.every((hash) => hash.length === 32)
}
