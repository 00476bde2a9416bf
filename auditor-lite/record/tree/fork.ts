// Where quorums have sealed rival branches, the common prefix stays certified, and so does a message that every
// branch holds. What only some hold is unknown: it is listed and counts as missing, whichever branch is read.
import { equalBytes, type Hex } from '../../../protocol/encoding/bytes.js'
import { InputError } from '../../../protocol/errors.js'
import { citableId } from '../../../protocol/record/leaf.js'
import { splitOf } from '../../../protocol/tlog/merkle.js'
import { Epochs, epochStart } from '../epochs/epochs.js'
import { RECORD_LIMITS } from '../limits.js'
import type { MissingItem, SealedEntry } from '../sealed-record.js'
import type { Branch } from './branch.js'
import type { ProvedTree } from './proved-tree.js'

export interface Fork {
  /** The size of the common prefix, in whole epochs. */
  readonly common: number
  /** Indexes of the entries and registry changes of the branch that is read which some rival lacks. */
  readonly unshared: ReadonlySet<number>
  /** Entries that only rivals hold. They have no place in this branch, so they are numbered on from its end. */
  readonly rivalOnly: readonly SealedEntry[]
}

export const FORKED = 'a quorum has forked the log, and not every branch holds it'

export function forkedItem(entry: SealedEntry): MissingItem {
  return { state: 'missing', entry, cause: 'forked', reason: FORKED }
}

/** @param size how much of the branch is read */
export async function readFork(branch: Branch, size: number, rivals: readonly Branch[]): Promise<Fork> {
  let common = size
  const unshared = new Set<number>()
  const rivalOnly = new Map<Hex, SealedEntry>()
  for (const rival of rivals) {
    const start = await commonEpochs(branch, rival, size)
    if (start === size) continue
    common = Math.min(common, start)
    const [ours, theirs] = [await tailOf(branch, start, size), await tailOf(rival, start, rival.tree.size)]
    for (const [id, index] of ours) if (!theirs.has(id)) unshared.add(index)
    const idAt = new Map([...theirs].map(([id, index]) => [index, id]))
    const placeOf = (index: number): number[] => {
      const id = idAt.get(index)
      const place = id === undefined ? index : (ours.get(id) ?? rivalOnly.get(id)?.index)
      return place === undefined ? [] : [place]
    }
    const epochs = await Epochs.of(rival)
    for (const entry of await epochs.between(start, epochs.head.index)) {
      if (ours.has(entry.id) || rivalOnly.has(entry.id)) continue
      const cites = entry.cites.flatMap(placeOf)
      rivalOnly.set(entry.id, {
        ...entry,
        index: size + rivalOnly.size,
        cites,
        needs: Math.min(entry.needs, cites.length),
      })
    }
  }
  return { common, unshared, rivalOnly: [...rivalOnly.values()] }
}

async function commonEpochs(branch: Branch, rival: Branch, size: number): Promise<number> {
  const shared = await commonLeaves(branch.tree, rival.tree, Math.min(size, rival.tree.size))
  // Both sides read the leaves at the parting, so that a bundle can find it again.
  for (const side of [branch, rival]) await side.leaf(Math.min(size, rival.tree.size) - 1)
  if (shared === size) return size
  return epochStart(branch, shared)
}

async function commonLeaves(a: ProvedTree, b: ProvedTree, limit: number): Promise<number> {
  const agree = async (start: number, end: number): Promise<boolean> =>
    equalBytes(await a.root({ start, end }), await b.root({ start, end }))
  if (await agree(0, limit)) return limit
  let [start, end] = [0, limit]
  while (end - start > 1) {
    const middle = start + splitOf(end - start)
    if (await agree(start, middle)) start = middle
    else end = middle
  }
  return start
}

async function tailOf(branch: Branch, start: number, end: number): Promise<Map<Hex, number>> {
  if (end - start > RECORD_LIMITS.forkLeaves) {
    const limit = `the limit is ${RECORD_LIMITS.forkLeaves}`
    throw new InputError('too-large', `a branch has ${end - start} entries since the fork, and ${limit}`)
  }
  const tail = new Map<Hex, number>()
  for (let index = start; index < end; index++) {
    const id = citableId(await branch.leaf(index))
    if (id) tail.set(id, index)
  }
  return tail
}
