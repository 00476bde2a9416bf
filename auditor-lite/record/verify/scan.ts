// Verifies a branch from a given size to its seal, in memory that does not grow with the log.

import { type Walk, type WalkedTile, walk } from '../epochs/walk.js'
import { inOrder } from '../in-order.js'
import { BranchReader } from '../partition/branch-reader.js'
import { type Content, type Partitioner, partition } from '../partition/partition.js'
import { Repeats } from '../partition/repeats.js'
import { compareHashTile } from './copy-check.js'
import { RecentIds } from './recent-ids.js'
import type { StreamPlaces } from './stream-places.js'

export interface Scan extends Walk, Pick<Partitioner, 'verifyBatch' | 'keepsPayloads'> {
  /** The places filled before index `placesFrom`. The scan adds the rest. */
  readonly places: StreamPlaces
  readonly placesFrom: number
}

export interface ScannedTile extends WalkedTile {
  readonly contents: readonly Content[]
}

export async function* scan(job: Scan): AsyncGenerator<ScannedTile> {
  const repeats = new Repeats()
  for await (const tile of partitioned(job)) {
    for (const { entry, missing } of tile.contents) {
      if (entry.index >= job.placesFrom && missing?.cause !== 'invalid' && !job.places.fill(entry)) repeats.add(entry)
    }
    yield tile
  }
  await repeats.prove(new BranchReader(job.branch, job.findings, job.verifyBatch))
}

async function* partitioned(job: Scan): AsyncGenerator<ScannedTile> {
  const { branch, findings, verifyBatch, keepsPayloads, everyCopy } = job
  const ids = new RecentIds(branch, job.from)
  const context: Partitioner = { branch, findings, verifyBatch, keepsPayloads, idAt: (index) => ids.at(index) }
  // A tile of large payloads waits until the tile before it has been used, so that they are held for one at a time.
  const releases: (() => void)[] = []
  let nextTurn = Promise.resolve()
  const check = async (tile: WalkedTile): Promise<ScannedTile> => {
    const { index, entries, bare, hashes } = tile
    const turn = nextTurn
    nextTurn = new Promise((resolve) => releases.push(resolve))
    for (const entry of entries) ids.add(entry)
    const [contents] = await Promise.all([
      partition(context, { tile: index, entries, bare: everyCopy ? bare : undefined, turn }),
      everyCopy && compareHashTile(branch.tree, 0, index, hashes),
    ])
    return { ...tile, contents }
  }
  for await (const tile of inOrder(walk(job), branch.tree.copies.tilesInFlight, check)) {
    yield tile
    releases.shift()?.()
  }
}
