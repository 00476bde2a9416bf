// What makes a run of leaves a well-formed epoch. An honest keeper builds nothing else, so a fault here is the quorum's.
import { toHex } from '../../../protocol/encoding/bytes.js'
import type { Tip } from '../../../protocol/record/epoch.js'
import type { Header, Leaf } from '../../../protocol/record/leaf.js'
import { type Hash, rootOf } from '../../../protocol/tlog/merkle.js'

export type EpochEnd = Omit<Tip, 'tree'>

export interface PlacedLeaf {
  readonly index: number
  readonly hash: Hash
  /** Undefined if it could not be read. */
  readonly leaf: Leaf | undefined
}

export function endOf(header: Header, hash: Hash): EpochEnd {
  return { epoch: header.number, time: header.time, id: toHex(hash), registry: header.registry }
}

/** @param before the end of the epoch before, if that is known */
export function epochFault(
  before: EpochEnd | undefined,
  leaves: readonly PlacedLeaf[],
  header: Header,
): string | undefined {
  const fault = faultOf(before, leaves, header)
  return fault && `epoch ${header.number} is sealed, but ${fault}`
}

function faultOf(before: EpochEnd | undefined, leaves: readonly PlacedLeaf[], header: Header): string | undefined {
  if (before && (header.number !== before.epoch + 1 || header.previous !== before.id)) {
    return 'its header does not follow the one before'
  }
  if (before && header.time <= before.time) return 'its time is not later than that of the epoch before'
  if (header.count !== leaves.length || header.entriesRoot !== toHex(rootOf(leaves.map(({ hash }) => hash)))) {
    return 'its header does not cover its entries'
  }
  let registry = before?.registry
  for (const { index, leaf } of leaves) {
    if (!leaf) registry = undefined
    else if (leaf.type === 'change') {
      const isInPlace = leaf.epoch === header.number && leaf.sealedAt === header.time
      if (!isInPlace || leaf.previous !== (registry ?? leaf.previous)) return `registry change ${index} is out of place`
      registry = index
    } else if (leaf.type !== 'entry') return `entry ${index} is no message`
    else if (leaf.cites.some((cited) => cited >= index)) return `entry ${index} cites one that is not before it`
  }
  return header.registry === (registry ?? header.registry) ? undefined : 'its header leaves out a registry change'
}
