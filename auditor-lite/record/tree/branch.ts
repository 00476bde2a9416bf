// A tree with its meaning: its last header and its registry. Unless a quorum has forked, a log has one branch.
import { checkSeal, type Seal, type SignedCheckpoint } from '../../../protocol/agreement/seal.js'
import { InputError, IntegrityError } from '../../../protocol/errors.js'
import { type ChangeLeaf, decodeLeaf, type Header, type Leaf } from '../../../protocol/record/leaf.js'
import type { Card, Network } from '../../../protocol/registry/founding.js'
import { Registry } from '../../../protocol/registry/registry.js'
import { RECORD_LIMITS } from '../limits.js'
import type { ProvedTree } from './proved-tree.js'

export class Branch {
  /** The leaves that a conclusion rests on, which are those that a bundle must carry. */
  readonly used = new Map<number, Uint8Array>()
  readonly registry: Registry

  private constructor(
    readonly network: Network,
    readonly tree: ProvedTree,
  ) {
    this.registry = new Registry(network)
  }

  /**
   * The tree says who its own keepers are, and that is sound: each change of keepers carries the endorsements of
   * a quorum of those before it, back to the founding file.
   */
  static async open(network: Network, tree: ProvedTree): Promise<Branch> {
    const branch = new Branch(network, tree)
    const founding = await branch.leaf(0)
    if (founding.type !== 'founding' || founding.network !== network.id) {
      throw new IntegrityError('wrong-founding', 'the log does not begin with this founding file')
    }
    const chain: [number, ChangeLeaf][] = []
    let next = tree.size - 1
    let bytes = 0
    for (let index = (await branch.headAt(tree.size))?.registry ?? 0; index > 0; ) {
      const leaf = index < next && chain.length < RECORD_LIMITS.registryChanges ? await branch.leaf(index) : undefined
      if (leaf?.type !== 'change')
        throw new IntegrityError('broken-registry', `the registry's chain breaks at ${index}`)
      bytes += leaf.message.bytes.length
      if (bytes > RECORD_LIMITS.registryBytes) {
        throw new InputError('too-large', `the registry passes the limit of ${RECORD_LIMITS.registryBytes} bytes`)
      }
      chain.push([index, leaf])
      next = index
      index = leaf.previous
    }
    for (const [index, leaf] of chain.reverse()) branch.registry.apply(index, leaf)
    return branch
  }

  async leaf(index: number): Promise<Leaf> {
    const bytes = await this.tree.leaf(index)
    const leaf = decodeSealedLeaf(bytes, index)
    // Changes lie scattered over the whole log, and a view would keep each one's tile in memory.
    this.used.set(index, leaf.type === 'change' ? new Uint8Array(bytes) : bytes)
    return leaf
  }

  /** The header that the log ended with at this size; none when it had only its founding leaf. */
  async headAt(size: number): Promise<Header | undefined> {
    if (size === 1) return undefined
    const leaf = await this.leaf(size - 1)
    if (leaf.type !== 'header') throw new IntegrityError('no-header', `no epoch ends at size ${size}`)
    return leaf
  }

  /** @param checkpoint of this tree, or of a prefix of it */
  async checkSeal(checkpoint: SignedCheckpoint): Promise<Seal> {
    return checkSeal(checkpoint, this.network, await this.keepersAtSize(checkpoint.size))
  }

  /** The keepers whose cosignatures seal the tree of this size. */
  async keepersAtSize(size: number): Promise<Card[]> {
    return this.registry.keepersAt((await this.headAt(size))?.number ?? 1)
  }

  /** Each set of keepers that was in force before the log had this size, the latest first. */
  *keeperSets(size: number): Generator<Card[]> {
    const { registry } = this
    const epochs = new Set([
      1,
      ...registry.changes.filter(({ index }) => index < size).map(({ leaf }) => leaf.epoch + 1),
    ])
    let later: Card[] = []
    for (const epoch of [...epochs].reverse()) {
      const keepers = registry.keepersAt(epoch)
      if (keepers.length !== later.length || keepers.some((card, i) => card !== later[i])) yield keepers
      later = keepers
    }
  }

  /** The registry as it stood when the log had this size. */
  registryAt(size: number): Registry {
    if (this.registry.head < size) return this.registry
    const registry = new Registry(this.network)
    for (const { index, leaf } of this.registry.changes) if (index < size) registry.apply(index, leaf)
    return registry
  }
}

/** A leaf that is proved and yet malformed is the fault of those who sealed it, not bad input. */
export function decodeSealedLeaf(bytes: Uint8Array, index: number): Leaf {
  try {
    return decodeLeaf(bytes)
  } catch (error) {
    if (!(error instanceof InputError) || error.code === 'unsupported') throw error
    throw new IntegrityError('bad-leaf', `entry ${index} is in the tree, but ${error.message}`)
  }
}
