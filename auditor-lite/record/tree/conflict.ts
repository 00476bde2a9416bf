import type { Equivocation } from '../../../protocol/agreement/equivocation.js'
import { proveFork } from '../../../protocol/agreement/fork.js'
import type { SignedCheckpoint } from '../../../protocol/agreement/seal.js'
import { attemptAsync } from '../../../protocol/attempt.js'
import { AuditaError } from '../../../protocol/errors.js'
import type { ProvedTree } from './proved-tree.js'

/**
 * The proofs that a rival conflicts with some seals of a tree. Each seal is tried, since a two-faced keeper's honest
 * cosignature may be on only some of them.
 * @param rivalTree needed only where the rival is the larger
 */
export async function conflictsWith(
  seals: Iterable<SignedCheckpoint>,
  rival: SignedCheckpoint,
  tree: ProvedTree,
  rivalTree?: ProvedTree,
): Promise<Equivocation[]> {
  const proofs: Equivocation[] = []
  for (const seal of seals) {
    const larger = seal.size < rival.size ? rivalTree : tree
    const proof = larger && (await attemptAsync(() => proveFork(seal, rival, (range) => larger.root(range))))
    if (proof && !(proof instanceof AuditaError)) proofs.push(proof)
  }
  return proofs
}
