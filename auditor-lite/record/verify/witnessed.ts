// How far outside witnesses have cosigned the log.
import { attempt } from '../../../protocol/attempt.js'
import { AuditaError } from '../../../protocol/errors.js'
import { checkPolicy, type Policy } from '../../../protocol/tlog/policy.js'
import type { SealedBranch } from '../tree/pull.js'
import { keeperKeysOf } from './copy-check.js'

export interface Witnessed {
  /** The largest seal that satisfies the policy; 0 if none does. */
  readonly size: number
  /** The cosigners of that seal that are not keepers. */
  readonly by: readonly string[]
}

export function witnessedBy({ branch, holders }: SealedBranch, policy: Policy): Witnessed {
  const keepers = new Set(keeperKeysOf(branch.registry).map(({ publicKey }) => publicKey))
  let best: Witnessed = { size: 0, by: [] }
  for (const [copy, seal] of holders) {
    const result = attempt(() => checkPolicy(policy, seal))
    if (result instanceof AuditaError) branch.tree.copies.blame(copy, { reason: result.message })
    else if (result.satisfied) {
      const by = result.witnesses.filter(({ publicKey }) => !keepers.has(publicKey)).map(({ name }) => name)
      if (seal.size > best.size || (seal.size === best.size && by.length > best.by.length))
        best = { size: seal.size, by }
    }
  }
  return best
}
