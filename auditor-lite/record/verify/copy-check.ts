// Checks the bytes of a copy that no audit would read, so that none of them can change unnoticed.
import { cosignerKeyOf, logKeyOf, type Seal } from '../../../protocol/agreement/seal.js'
import { attemptAsync } from '../../../protocol/attempt.js'
import { equalBytes, joinBytes, toUtf8 } from '../../../protocol/encoding/bytes.js'
import { AuditaError } from '../../../protocol/errors.js'
import type { Registry } from '../../../protocol/registry/registry.js'
import type { Hash } from '../../../protocol/tlog/merkle.js'
import { isLineOf, type NoteKey } from '../../../protocol/tlog/note.js'
import { formatPolicy, policyOf } from '../../../protocol/tlog/policy.js'
import { encodeEntryTile, hashTilesOf, parseTilePath, type Tile, tileAt } from '../../../protocol/tlog/tiles.js'
import type { Copy } from '../copies/copy.js'
import { RECORD_LIMITS } from '../limits.js'
import type { Branch } from '../tree/branch.js'
import type { ProvedTree } from '../tree/proved-tree.js'
import type { SealedBranch } from '../tree/pull.js'

export const POLICY_PATH = 'policy.txt'

export async function compareHashTile(
  tree: ProvedTree,
  level: number,
  index: number,
  proved: readonly Hash[],
): Promise<void> {
  const { copies, hashTiles, size } = tree
  for (const copy of copies.all.filter((each) => copies.holds(each))) {
    const served = await copy.tile(tileAt(level, index, size))
    if (served) hashTiles.compare(copy, served, proved)
  }
}

/** Returns the files among the tiles that the copy's checkpoint does not cover, as after an export that was cut off. */
export async function checkCopies({ branch, holders }: SealedBranch, witnesses: readonly NoteKey[]): Promise<string[]> {
  const { tree, registry } = branch
  for (const { level, index } of hashTilesOf(tree.size)) {
    if (typeof level !== 'number' || level === 0) continue
    // A tile that nobody has intact is reported by the walk, which needs it.
    await attemptAsync(async () => compareHashTile(tree, level, index, await tree.hashTiles.read(level, index)))
  }
  const unchecked: string[] = []
  for (const [copy, seal] of holders) {
    if (copy.source.excerpt) continue
    for (const reason of [linesFault(seal, registry, witnesses), await policyFault(copy, branch)]) {
      if (reason) tree.copies.blame(copy, { reason })
    }
    for await (const path of copy.source.list?.() ?? []) {
      const isChecked = await checkFile(tree, copy, seal.size, path)
      if (!isChecked && unchecked.length < RECORD_LIMITS.listedFindings) unchecked.push(`${copy.name}: ${path}`)
    }
  }
  return unchecked
}

/** Every key that has signed for the log, as the log and as a cosigner. */
export function keeperKeysOf({ network, keepers }: Registry): NoteKey[] {
  const cards = keepers.names().flatMap((name) => keepers.ever(name).map(({ value }) => value))
  return cards.flatMap((card) => [logKeyOf(network, card), cosignerKeyOf(network, card)])
}

// Lines of strangers are skipped, as the format asks. One that has half of a known key's name and id is no stranger's.
function linesFault({ lines }: Seal, registry: Registry, witnesses: readonly NoteKey[]): string | undefined {
  const keys = [...keeperKeysOf(registry), ...witnesses]
  const unknown = lines.filter((line) => !keys.some((key) => isLineOf(line, key)))
  if (unknown.some(({ name, keyId }) => keys.some((key) => key.name === name || key.id === keyId))) {
    return 'a signature line of its checkpoint is damaged'
  }
  const isSigned = lines.some(({ name }) => name === registry.network.origin)
  return isSigned ? undefined : "its checkpoint is cut short: it lacks the log's signature"
}

// That of any epoch passes, since the policy and the checkpoint cannot be replaced in one step.
async function policyFault(copy: Copy, branch: Branch): Promise<string | undefined> {
  const bytes = await copy.read(POLICY_PATH)
  if (!bytes) return undefined
  for (const keepers of branch.keeperSets(branch.tree.size)) {
    if (equalBytes(bytes, toUtf8(formatPolicy(policyOf(branch.network, keepers))))) return undefined
  }
  return `${POLICY_PATH} does not list this network's keepers`
}

// The walk has read each tile at the checkpoint's width. Narrower ones stay for readers of earlier checkpoints.
async function checkFile(tree: ProvedTree, copy: Copy, size: number, path: string): Promise<boolean> {
  const tile = parseTilePath(path)
  if (!tile) return false
  const { width } = tileAt(tile.level, tile.index, size)
  if (tile.width >= width || tile.level === 'bodies' || tile.level === 'payloads') return tile.width === width
  const [expected, bytes] = await Promise.all([attemptAsync(() => provedBytes(tree, tile)), copy.read(path)])
  if (!expected || expected instanceof AuditaError) return false
  if (bytes && !equalBytes(bytes, expected)) tree.copies.blame(copy, { reason: `${path} is damaged` })
  return true
}

async function provedBytes(tree: ProvedTree, { level, index, width }: Tile): Promise<Uint8Array | undefined> {
  if (typeof level === 'number') return joinBytes((await tree.hashTiles.read(level, index)).slice(0, width))
  const leaves = (await tree.tile(index)).leaves.slice(0, width)
  return leaves.every((leaf) => leaf !== undefined) ? encodeEntryTile(leaves) : undefined
}
