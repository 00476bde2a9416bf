// An epoch is its entries and then a header. It follows from the log so far, a time and a list of messages,
// so every keeper builds it, and hashes it, for itself.
import { type Hex, toHex } from '../encoding/bytes.js'
import { InputError } from '../errors.js'
import { LIMITS } from '../limits.js'
import { leafHash, rootOf } from '../tlog/merkle.js'
import { type TileHash, TreeEdge } from '../tlog/tree-edge.js'
import { type ChangeLeaf, type Entry, encodeLeaf, entryOf, type Header } from './leaf.js'
import type { Message } from './message.js'

/** The end of a log: all that the next epoch depends on. */
export interface Tip {
  /** The last epoch's number; 0 when there is only the founding leaf. */
  readonly epoch: number
  readonly time: number
  /** The hash of the last leaf. Agreement votes on this: it commits to the epoch and to all before it. */
  readonly id: Hex
  /** The index of the latest registry change. */
  readonly registry: number
  readonly tree: TreeEdge
}

/** What a log gains in one step. */
export interface Growth {
  readonly leaves: readonly Uint8Array[]
  readonly tileHashes: readonly TileHash[]
  readonly tip: Tip
}

export interface Epoch extends Growth {
  /** The log index of the epoch's first leaf. */
  readonly start: number
  /** One for each message, in order. `leaves` holds these encoded, and then the header. */
  readonly entries: readonly (Entry | ChangeLeaf)[]
  readonly header: Header
}

export function foundLog(network: Hex): Growth {
  const leaf = encodeLeaf({ type: 'founding', network })
  const hash = leafHash(leaf)
  const { edge, added } = TreeEdge.empty.append([hash])
  return { leaves: [leaf], tileHashes: added, tip: { epoch: 0, time: 0, id: toHex(hash), registry: 0, tree: edge } }
}

/**
 * Refuses a repeated message, and one that comes before what it cites. Signatures are the caller's to check.
 * @param sealedIndex where an id stands in the log up to `tip`; asked of each message and each citation
 */
export function buildEpoch(
  tip: Tip,
  time: number,
  messages: readonly Message[],
  sealedIndex: (id: Hex) => number | undefined,
): Epoch {
  if (!Number.isInteger(time) || time <= tip.time || time > LIMITS.time) {
    throw new InputError('bad-epoch', "an epoch's time must be later than that of the epoch before")
  }
  if (messages.length > LIMITS.epochEntries) {
    throw new InputError('too-large', `an epoch is limited to ${LIMITS.epochEntries} entries`)
  }
  const start = tip.tree.size
  const number = tip.epoch + 1
  const placed = new Map<Hex, number>()
  const indexOf = (id: Hex): number | undefined => placed.get(id) ?? sealedIndex(id)
  let registry = tip.registry

  const entries = messages.map((message, offset): Entry | ChangeLeaf => {
    if (indexOf(message.id) !== undefined)
      throw new InputError('bad-epoch', `message ${message.id} would be sealed twice`)
    const cites = message.cites.map((id) => indexOf(id) ?? unresolved(message, id))
    placed.set(message.id, start + offset)
    if (message.kind !== 'registry') return entryOf(message, cites)
    const previous = registry
    registry = start + offset
    return { type: 'change', epoch: number, sealedAt: time, previous, message }
  })

  const leaves = entries.map(encodeLeaf)
  const hashes = leaves.map(leafHash)
  const entriesRoot = toHex(rootOf(hashes))
  const header: Header = {
    type: 'header',
    number,
    time,
    previous: tip.id,
    count: entries.length,
    entriesRoot,
    registry,
  }
  const headerLeaf = encodeLeaf(header)
  const headerHash = leafHash(headerLeaf)
  const { edge, added } = tip.tree.append([...hashes, headerHash])
  return {
    start,
    entries,
    header,
    leaves: [...leaves, headerLeaf],
    tileHashes: added,
    tip: { epoch: number, time, id: toHex(headerHash), registry, tree: edge },
  }
}

function unresolved(message: Message, id: Hex): never {
  throw new InputError('unknown-citation', `message ${message.id} cites ${id}, which is not sealed before it`)
}
