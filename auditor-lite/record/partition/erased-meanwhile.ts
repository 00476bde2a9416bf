import { attemptAsync } from '../../../protocol/attempt.js'
import { Findings } from '../findings.js'
import { pull, type SealedBranch } from '../tree/pull.js'
import { erasedItem } from './partition.js'

/**
 * A keeper drops a payload as soon as its erasure is sealed, which may be after the seal that was read. Before
 * a copy is named for lacking one, the registry is therefore read again.
 */
export async function excuseErasures(
  { branch, seal }: Omit<SealedBranch, 'holders'>,
  findings: Findings,
): Promise<void> {
  const lacking = findings.lackedPayloads()
  if (lacking.length === 0) return
  const sources = branch.tree.copies.all.filter(({ silence }) => !silence).map(({ source }) => source)
  await attemptAsync(async () => {
    const [{ branch: later }] = (await pull(branch.network, sources, new Findings())).branches
    if (!(await later.tree.beginsWith(seal))) return
    for (const index of lacking) {
      const erasure = later.registry.erasureOf(index)
      if (erasure) findings.excuse(index, (entry) => erasedItem(entry, erasure))
    }
  })
}
