import type { Equivocation } from '../../protocol/agreement/equivocation.js'
import type { SignedCheckpoint } from '../../protocol/agreement/seal.js'
import { equalBytes } from '../../protocol/encoding/bytes.js'
import { consistencyRanges } from '../../protocol/tlog/merkle.js'
import { formatNote } from '../../protocol/tlog/note.js'
import type { ProvedTree } from './proved-tree.js'

/**
 * Shows that two checkpoints cannot both be true, or gives nothing if one continues the other.
 * @param tree that of the larger checkpoint, or one that continues it
 */
export async function proveConflict(
  a: SignedCheckpoint,
  b: SignedCheckpoint,
  tree: ProvedTree,
): Promise<Equivocation | undefined> {
  const [small, large] = a.size <= b.size ? [a, b] : [b, a]
  const notes = { first: formatNote(small), second: formatNote(large) }
  if (small.size === large.size) return equalBytes(a.root, b.root) ? undefined : { kind: 'roots', ...notes }
  if (small.size === 0) return undefined
  const prefixRoot = await tree.root({ start: 0, end: small.size })
  if (equalBytes(prefixRoot, small.root)) return undefined
  return { kind: 'trees', ...notes, prefixRoot, proof: await tree.proof(consistencyRanges(small.size, large.size)) }
}
