// A proof that travels alone may need keys that the founding file lacks. It then carries a bundle with a seal and
// the whole chain of changes: one change alone might be one that was refused, or never sealed.
import type { Network } from '../../../protocol/registry/founding.js'
import { openBundle } from '../bundle/bundle.js'
import { packParts } from '../bundle/bundle-writer.js'
import { Findings } from '../findings.js'
import { Branch } from '../tree/branch.js'
import { pull, type SealedBranch } from '../tree/pull.js'

export async function carryRegistry(sealed: SealedBranch): Promise<Uint8Array> {
  // Opened afresh, the branch has read its registry and nothing else.
  const branch = await Branch.open(sealed.branch.network, sealed.branch.tree)
  return packParts(null, { branches: [{ ...sealed, branch }], items: [], equivocations: [] })
}

export async function carriedBranch(network: Network, carried: Uint8Array): Promise<SealedBranch> {
  const { sources } = await openBundle(carried, 'the registry that it carries')
  return (await pull(network, sources.slice(0, 1), new Findings())).branches[0]
}
