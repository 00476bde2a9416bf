// Reads a branch from an epoch's start to its end, tile by tile, and checks each epoch on the way.

import { attemptAsync } from '../../../protocol/attempt.js'
import { toHex } from '../../../protocol/encoding/bytes.js'
import { AuditaError, IntegrityError } from '../../../protocol/errors.js'
import { LIMITS } from '../../../protocol/limits.js'
import type { Header } from '../../../protocol/record/leaf.js'
import { type Hash, leafHash } from '../../../protocol/tlog/merkle.js'
import { TILE_WIDTH } from '../../../protocol/tlog/tiles.js'
import type { Findings } from '../findings.js'
import { countUp, inOrder } from '../in-order.js'
import type { SealedEntry } from '../sealed-record.js'
import { type Branch, decodeSealedLeaf } from '../tree/branch.js'
import type { LeafTile } from '../tree/proved-tree.js'
import { type EpochEnd, endOf, epochFault, type PlacedLeaf } from './epoch-check.js'
import { sealedEntry } from './epochs.js'

/** Two epochs run together where the header between them is lost. */
const MAX_OPEN_LEAVES = 2 * LIMITS.epochEntries + 1

export interface WalkedTile extends LeafTile {
  readonly index: number
  /** From the walk's start on, and only those whose epoch is known. */
  readonly entries: SealedEntry[]
  /** The log indexes of headers, registry changes and the founding. */
  readonly bare: number[]
}

export interface Walk {
  readonly branch: Branch
  readonly findings: Findings
  /** The size of an earlier seal, or 1. */
  readonly from: number
  /** Asks every copy for every tile, and names each that differs. */
  readonly everyCopy: boolean
}

/** A tile comes out once the header of its last entry has been read, so at most one epoch is held. */
export async function* walk({ branch, findings, from, everyCopy }: Walk): AsyncGenerator<WalkedTile> {
  const { tree } = branch
  const waiting: WalkedTile[] = []
  const epoch = new OpenEpoch(await endAt(branch, from), findings)
  const fetch = async (index: number): Promise<[number, LeafTile | AuditaError]> => [
    index,
    await attemptAsync(() => tree.fetchTile(index, everyCopy)),
  ]
  const indexes = countUp(Math.floor(from / TILE_WIDTH), Math.floor((tree.size - 1) / TILE_WIDTH))
  for await (const [index, fetched] of inOrder(indexes, tree.copies.tilesInFlight, fetch)) {
    const start = index * TILE_WIDTH
    if (fetched instanceof AuditaError) {
      report(findings, start, fetched)
      epoch.lose()
      continue
    }
    const tile: WalkedTile = { ...fetched, index, entries: [], bare: index === 0 ? [0] : [] }
    waiting.push(tile)
    for (let slot = Math.max(0, from - start); slot < tile.hashes.length; slot++) {
      const leaf = readLeaf(branch, findings, tile.leaves[slot], start + slot)
      if (leaf && leaf.type !== 'entry') tile.bare.push(start + slot)
      epoch.add({ index: start + slot, hash: tile.hashes[slot] as Hash, leaf, tile })
    }
    while (waiting.length > 0 && waiting[0] !== epoch.firstTile) yield waiting.shift() as WalkedTile
  }
  yield* waiting
}

interface WalkedLeaf extends PlacedLeaf {
  readonly tile: WalkedTile
}

/** The leaves since the last header. The next header gives their entries an epoch, and hands them to their tiles. */
class OpenEpoch {
  private leaves: WalkedLeaf[] = []

  /** @param before the end of the epoch before, if that is known */
  constructor(
    private before: EpochEnd | undefined,
    private readonly findings: Findings,
  ) {}

  get firstTile(): WalkedTile | undefined {
    return this.leaves[0]?.tile
  }

  add(walked: WalkedLeaf): void {
    const { index, hash, leaf } = walked
    if (leaf?.type === 'header') {
      this.close(leaf, index)
      this.before = endOf(leaf, hash)
      this.leaves = []
    } else if (this.leaves.push(walked) > MAX_OPEN_LEAVES) {
      throw new IntegrityError('bad-epoch', `no header ends the epoch that holds entry ${index}`)
    }
  }

  /** After a lost tile, which may have held the header of these leaves. */
  lose(): void {
    this.before = undefined
    this.leaves = []
  }

  private close(header: Header, index: number): void {
    const { leaves, before } = this
    // After a lost leaf the header alone says where its epoch begins, and what lies before cannot be placed.
    const isWhole = leaves.every(({ leaf }) => leaf)
    const own = isWhole ? leaves : leaves.filter((each) => each.index >= index - header.count)
    const isKnown = before !== undefined || own.length === header.count
    const fault = isKnown && epochFault(own.length === leaves.length ? before : undefined, own, header)
    if (fault) this.findings.suspect({ index, reason: fault })
    for (const { leaf, index: at, tile } of own) {
      if (leaf?.type === 'entry') tile.entries.push(sealedEntry(leaf, at, header))
    }
  }
}

async function endAt(branch: Branch, size: number): Promise<EpochEnd> {
  const header = await branch.headAt(size)
  const hash = leafHash(await branch.tree.leaf(size - 1))
  return header ? endOf(header, hash) : { epoch: 0, time: 0, id: toHex(hash), registry: 0 }
}

function readLeaf(
  { tree }: Branch,
  findings: Findings,
  bytes: Uint8Array | undefined,
  index: number,
): PlacedLeaf['leaf'] {
  try {
    if (!bytes) throw tree.copies.failure(`entry ${index}`)
    return decodeSealedLeaf(bytes, index)
  } catch (error) {
    report(findings, index, error)
    return undefined
  }
}

// Silence is no finding: the walk stops, and says who did not answer.
function report(findings: Findings, index: number, error: unknown): void {
  if (!(error instanceof IntegrityError)) throw error
  findings.suspect({ index, reason: error.message })
}
