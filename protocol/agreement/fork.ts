import { equalBytes } from '../encoding/bytes.js'
import { consistencyRanges, type Hash, type Range } from '../tlog/merkle.js'
import { formatNote } from '../tlog/note.js'
import type { Equivocation } from './equivocation.js'
import type { SignedCheckpoint } from './seal.js'

/**
 * Shows that two checkpoints cannot both be true, or gives nothing if one continues the other.
 * @param rootOf the roots of subtrees, in the tree of the larger checkpoint or in one that continues it
 */
export async function proveFork(
  a: SignedCheckpoint,
  b: SignedCheckpoint,
  rootOf: (range: Range) => Promise<Hash>,
): Promise<Equivocation | undefined> {
  const [small, large] = a.size <= b.size ? [a, b] : [b, a]
  const notes = { first: formatNote(small), second: formatNote(large) }
  if (small.size === large.size) return equalBytes(a.root, b.root) ? undefined : { kind: 'roots', ...notes }
  if (small.size === 0) return undefined
  const prefixRoot = await rootOf({ start: 0, end: small.size })
  if (equalBytes(prefixRoot, small.root)) return undefined
  const proof = await Promise.all(consistencyRanges(small.size, large.size).map(rootOf))
  return { kind: 'trees', ...notes, prefixRoot, proof }
}
