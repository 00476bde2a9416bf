// The registry as keepers serve it, believed only as far as a seal proves it.
import { checkSeal, openCheckpoint, type Seal, type SignedCheckpoint } from '../../protocol/agreement/seal.js'
import { fromBase64, type Hex } from '../../protocol/encoding/bytes.js'
import { InputError, IntegrityError } from '../../protocol/errors.js'
import { type ChangeLeaf, citableId, decodeLeaf, type Leaf } from '../../protocol/record/leaf.js'
import type { Network } from '../../protocol/registry/founding.js'
import { Registry } from '../../protocol/registry/registry.js'
import { leafHash, verifyInclusion } from '../../protocol/tlog/merkle.js'
import type { KeeperLink, ProofAnswer, RegistryAnswer } from './keeper-link.js'
import { CLIENT_LIMITS } from './limits.js'

type ProvedLeaf = RegistryAnswer['head']
type RegistrySource = Pick<KeeperLink, 'name' | 'registry'>

interface Head {
  readonly checkpoint: SignedCheckpoint
  readonly epoch: number
  readonly time: number
  /** The index of the latest registry change. */
  readonly registry: number
}

export interface SealedHead extends Omit<Head, 'checkpoint'> {
  readonly seal: Seal
}

interface IndexedChange {
  readonly index: number
  readonly leaf: ChangeLeaf
}

export class RegistryFollower {
  /** Read this afresh after each `sync`, which may replace it. */
  registry: Registry

  constructor(readonly network: Network) {
    this.registry = new Registry(network)
  }

  /** Takes all the changes that this keeper has, or none if its answer fails a check. Gives its latest seal. */
  async sync(keeper: RegistrySource): Promise<SealedHead> {
    const { heads, changes } = await this.fetchChain(keeper)
    const fresh = changes.filter(({ index }) => index > this.registry.head)
    // Whose cosignatures count depends on the changes, so they are tried on a copy until the seals are checked.
    const candidate = fresh.length === 0 ? this.registry : this.extended(fresh)
    const sealed = heads.map((head) => this.sealOf(head, candidate))
    this.registry = candidate
    return sealed.at(-1) as SealedHead
  }

  /** Checks a keeper's proof that the message `id` is sealed. */
  async checkProof(id: Hex, answer: ProofAnswer, keeper: RegistrySource): Promise<{ index: number; seal: Seal }> {
    const head = this.headOf(answer)
    if (citableId(proved(answer, head.checkpoint)) !== id) {
      throw new IntegrityError('bad-proof', `${keeper.name} gave the proof of another message than ${id}`)
    }
    if (head.registry > this.registry.head) await this.sync(keeper)
    return { index: answer.index, seal: this.sealOf(head, this.registry).seal }
  }

  private async fetchChain(keeper: RegistrySource): Promise<{ heads: Head[]; changes: IndexedChange[] }> {
    const heads: Head[] = []
    const changes: IndexedChange[] = []
    let after = this.registry.head
    let bytes = 0
    for (;;) {
      const page = await keeper.registry(after)
      const head = this.headOf(page)
      heads.push(head)
      for (const change of page.changes) {
        const leaf = proved(change, head.checkpoint)
        if (leaf.type !== 'change' || leaf.previous !== after || change.index <= after) throw leftOut(keeper, after)
        changes.push({ index: change.index, leaf })
        after = change.index
        bytes += change.leaf.length + page.checkpoint.length / page.changes.length
      }
      if (head.registry <= after) return { heads, changes }
      if (!page.more || page.changes.length === 0) throw leftOut(keeper, after)
      if (bytes > CLIENT_LIMITS.registryBytes) {
        throw new InputError('too-large', `the registry of ${keeper.name} is over ${CLIENT_LIMITS.registryBytes} bytes`)
      }
    }
  }

  private extended(fresh: readonly IndexedChange[]): Registry {
    const registry = new Registry(this.network)
    for (const { index, leaf } of [...this.registry.changes, ...fresh]) registry.apply(index, leaf)
    return registry
  }

  private headOf(answer: Pick<RegistryAnswer, 'checkpoint' | 'head'>): Head {
    const checkpoint = openCheckpoint(answer.checkpoint, this.network)
    const leaf = proved(answer.head, checkpoint)
    if (answer.head.index === checkpoint.size - 1) {
      if (leaf.type === 'header') return { checkpoint, epoch: leaf.number, time: leaf.time, registry: leaf.registry }
      if (leaf.type === 'founding' && checkpoint.size === 1) return { checkpoint, epoch: 0, time: 0, registry: 0 }
    }
    throw new IntegrityError('bad-proof', 'the checkpoint does not end with the header that came with it')
  }

  private sealOf({ checkpoint, ...head }: Head, registry: Registry): SealedHead {
    if (head.registry > registry.head) {
      throw new IntegrityError(
        'broken-registry',
        `the seal rests on the registry change at ${head.registry}, not given`,
      )
    }
    return { ...head, seal: checkSeal(checkpoint, this.network, registry.keepersAt(Math.max(head.epoch, 1))) }
  }
}

function proved({ index, leaf, proof }: ProvedLeaf, { size, root }: SignedCheckpoint): Leaf {
  const bytes = fromBase64(leaf, 'a leaf')
  const path = proof.map((hash) => fromBase64(hash, "a proof's hash"))
  if (!verifyInclusion(leafHash(bytes), index, size, path, root)) {
    throw new IntegrityError('bad-proof', `the proof of leaf ${index} does not lead to the checkpoint's root`)
  }
  return decodeLeaf(bytes)
}

function leftOut(keeper: RegistrySource, after: number): IntegrityError {
  return new IntegrityError('broken-registry', `${keeper.name} left out the registry change that follows ${after}`)
}
