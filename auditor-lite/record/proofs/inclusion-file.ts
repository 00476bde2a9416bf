// A .tlog-proof of one entry. Its extra line holds a 16-bit length and the leaf, and then, if the keepers are no
// longer those of the founding file, the registry that says who they are.
import { checkSeal, openCheckpoint } from '../../../protocol/agreement/seal.js'
import { type Hex, joinBytes, viewOf } from '../../../protocol/encoding/bytes.js'
import { InputError, IntegrityError } from '../../../protocol/errors.js'
import { citableId, decodeLeaf } from '../../../protocol/record/leaf.js'
import type { Card, Network } from '../../../protocol/registry/founding.js'
import { inclusionRanges, leafHash, verifyInclusion } from '../../../protocol/tlog/merkle.js'
import { formatNote } from '../../../protocol/tlog/note.js'
import { checkPolicy, type Policy } from '../../../protocol/tlog/policy.js'
import { formatProofFile, parseProofFile } from '../../../protocol/tlog/proof-file.js'
import { encodeEntryTile } from '../../../protocol/tlog/tiles.js'
import type { SealedBranch } from '../tree/pull.js'
import { carriedBranch, carryRegistry } from './carried-registry.js'

export interface Inclusion {
  readonly id: Hex
  readonly index: number
  /** As the entry has it. The signature is in the message, which the proof does not carry. */
  readonly author: string
  /** Of the seal. */
  readonly size: number
  readonly cosigners: readonly string[]
}

export async function formatInclusionFile(sealed: SealedBranch, index: number): Promise<string> {
  const { branch, seal } = sealed
  const keysOf = (cards: readonly Card[]): string => cards.map(({ name, key }) => `${name} ${key}`).join()
  const isAsFounded = keysOf(await branch.keepersAtSize(seal.size)) === keysOf(branch.network.keepers)
  const leaf = encodeEntryTile([await branch.tree.leaf(index)])
  const extra = isAsFounded ? leaf : joinBytes([leaf, await carryRegistry(sealed)])
  const proof = await branch.tree.proof(inclusionRanges(index, seal.size))
  return formatProofFile({ extra, index, proof, checkpoint: formatNote(seal) })
}

export async function checkInclusionFile(text: string, network: Network, policy?: Policy): Promise<Inclusion> {
  const { extra, index, proof, checkpoint: note } = parseProofFile(text)
  if (!extra || extra.length < 2)
    throw new InputError('malformed', 'the proof does not carry its entry; `audita prove` writes one that does')
  const end = 2 + viewOf(extra).getUint16(0)
  const bytes = extra.subarray(2, end)
  const checkpoint = openCheckpoint(note, network)
  if (end > extra.length || !verifyInclusion(leafHash(bytes), index, checkpoint.size, proof, checkpoint.root)) {
    throw new IntegrityError('bad-proof', `the entry is not at index ${index} of the checkpoint's tree`)
  }
  const carried = end < extra.length ? await carriedBranch(network, extra.subarray(end)) : undefined
  if (carried && carried.seal.text !== checkpoint.text)
    throw new IntegrityError('bad-proof', 'it carries the registry of another tree')
  const { cosigners } = checkSeal(
    checkpoint,
    network,
    (await carried?.branch.keepersAtSize(checkpoint.size)) ?? network.keepers,
  )
  if (policy && !checkPolicy(policy, checkpoint).satisfied)
    throw new IntegrityError('policy', 'its checkpoint does not satisfy the policy')
  const leaf = decodeLeaf(bytes)
  const id = citableId(leaf)
  if (!id || (leaf.type !== 'entry' && leaf.type !== 'change'))
    throw new InputError('malformed', `entry ${index} is no message`)
  return {
    id,
    index,
    author: leaf.type === 'entry' ? leaf.author : leaf.message.author,
    size: checkpoint.size,
    cosigners,
  }
}
