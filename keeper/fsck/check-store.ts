// Hashes a stopped keeper's store again from leaf 0, verifies every signature and seal in it, and mends it from other
// copies of the log. A check that is cut short loses nothing: each write puts a proved value in its place.
import { unlessRefused } from '../../protocol/attempt.js'
import type { Network } from '../../protocol/registry/founding.js'
import { Registry } from '../../protocol/registry/registry.js'
import { parseCheckpoint } from '../../protocol/tlog/checkpoint.js'
import { TILE_WIDTH } from '../../protocol/tlog/tiles.js'
import type { Storage, Verifier } from '../ports.js'
import { decodeNumber, encodeNumber, KEYS, numberIn, rangeOf } from '../store/keys.js'
import { checkOwner, checkWhole } from '../store/owner.js'
import { LeafCheck } from './check-leaves.js'
import { checkOpenEpoch } from './check-open-epoch.js'
import { TreeCheck } from './check-tree.js'
import { Copies, type LogCopy } from './copies.js'
import { type Fault, Faults, START_AGAIN } from './faults.js'

export type { Fault, LogCopy }

export interface CheckOptions {
  readonly network: Network
  readonly verifier: Verifier
  /** False leaves the store as it is. */
  readonly repair: boolean
  readonly sources: readonly LogCopy[]
}

export interface StoreCheck {
  readonly size: number
  readonly epochs: number
  readonly faults: readonly Fault[]
}

export async function checkStore(storage: Storage, options: CheckOptions): Promise<StoreCheck> {
  const { network, verifier, repair, sources } = options
  checkWhole(storage)
  const owner = storage.get(KEYS.owner)
  if (owner) checkOwner(owner, { network }, 'the store')
  const faults = new Faults(storage, repair)
  const registry = new Registry(network)
  const copies = new Copies(sources)
  const size = await sizeOf(storage)
  const leaves = new LeafCheck({ storage, size, registry, verifier, copies, faults })
  const result = async (): Promise<StoreCheck> => {
    await faults.flush()
    return { size, epochs: leaves.epochs, faults: faults.all() }
  }
  if (size > 1) {
    const tree = new TreeCheck(storage, size, copies, faults)
    if (!(await anchor(storage, size, network, tree))) {
      faults.note('the log', `neither its hashes nor any copy's match its last seal. ${START_AGAIN}`)
      return result()
    }
    for (let start = 0; start < size; start += TILE_WIDTH) {
      const tile = await tree.leavesOf(start / TILE_WIDTH)
      if (!tile.every((leaf) => leaf !== undefined)) {
        // Whose keys count from here on may hang on this leaf.
        faults.note(`leaf ${start + tile.indexOf(undefined)}`, 'it is damaged and no copy has it; the check ends here')
        return result()
      }
      await leaves.take(start, tile)
      await faults.flush()
    }
    await leaves.finish()
    faults.expect(KEYS.size, encodeNumber(size), 'the log', 'its size')
  }
  await checkOpenEpoch({ storage, registry, verifier, faults }, leaves.epochs + 1)
  return result()
}

/** Told by the seals' keys, so that it does not rest on one value. */
async function sizeOf(storage: Storage): Promise<number> {
  const claimed = unlessRefused(() => decodeNumber(storage.get(KEYS.size))) ?? 1
  let size = storage.get(KEYS.row(claimed - 1)) ? claimed : 1
  for await (const [key] of storage.scan(KEYS.seal(size), rangeOf('seal')[1])) size = numberIn(key)
  return size
}

/** The checkpoint to prove the tree against. Whether it is a seal is checked last, when its keepers are known. */
async function anchor(storage: Storage, size: number, network: Network, tree: TreeCheck): Promise<boolean> {
  for (const key of [KEYS.seal(size), KEYS.cosigned]) {
    const text = new TextDecoder().decode(storage.get(key))
    const checkpoint = unlessRefused(() => parseCheckpoint(text.slice(0, text.indexOf('\n\n') + 1)))
    if (checkpoint?.origin === network.origin && checkpoint.size === size && (await tree.proveEdge(checkpoint.root)))
      return true
  }
  return false
}
