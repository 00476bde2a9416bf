// One look at the keepers: verifies what is new into the watcher's own log, and checks one old tile again.

import type { Findings } from '../../auditor-lite/record/findings.js'
import { BranchReader } from '../../auditor-lite/record/partition/branch-reader.js'
import { excuseErasures } from '../../auditor-lite/record/partition/erased-meanwhile.js'
import type { RecordFindings } from '../../auditor-lite/record/sealed-record.js'
import type { Pulled, SealedBranch } from '../../auditor-lite/record/tree/pull.js'
import { recheckTile } from '../../auditor-lite/record/verify/recheck.js'
import { StreamPlaces } from '../../auditor-lite/record/verify/stream-places.js'
import type { Tally } from '../../auditor-lite/record/verify/tally.js'
import type { SignedCheckpoint } from '../../protocol/agreement/seal.js'
import { attemptAsync } from '../../protocol/attempt.js'
import { IntegrityError } from '../../protocol/errors.js'
import { formatNote } from '../../protocol/tlog/note.js'
import { TILE_WIDTH } from '../../protocol/tlog/tiles.js'
import { extendLog } from '../auditing/export.js'
import { StaticLog } from '../auditing/static-log.js'
import { verifyOnThreads } from '../verifier/pool.js'
import { WATCH_LIMITS } from './limits.js'
import type { Memory, SealView } from './state.js'

/** How findings name the watcher's own log. */
export const OWN_COPY = 'the store'

export interface Followed {
  readonly memory: Memory
  readonly findings: RecordFindings
}

/** A watcher never leaves the history that it has verified, however long a rival grows. */
export async function ownBranch({ branches }: Pulled, remembered: SignedCheckpoint | undefined): Promise<SealedBranch> {
  for (const each of branches) if (!remembered || (await each.branch.tree.beginsWith(remembered))) return each
  throw new IntegrityError(
    'not-continued',
    `no copy continues the checkpoint of size ${remembered?.size} that was verified before`,
  )
}

/** @param verified the size of the remembered checkpoint */
export async function follow(
  sealed: SealedBranch,
  findings: Findings,
  folder: string,
  memory: Memory,
  verified: number,
): Promise<Followed> {
  const { seal, holders } = sealed
  const stored = [...holders].find(([{ name }]) => name === OWN_COPY)?.[1].size ?? 0
  const places = new StreamPlaces(new Map(structuredClone(memory.streams)))
  const job = {
    from: Math.min(stored, verified),
    places,
    placesFrom: verified,
    everyCopy: true,
    verifyBatch: verifyOnThreads,
  }
  const tally = await extendLog(sealed, findings, folder, job)
  const recheck = memory.recheck * TILE_WIDTH < seal.size ? memory.recheck : 0
  if (job.from > 0) await checkAgain(sealed, findings, tally, folder, recheck)
  const seals = await sealViews(sealed, memory.seals)
  const next = { ...memory, checkpoint: formatNote(seal), streams: [...places.runs], recheck: recheck + 1, seals }
  return { memory: next, findings: tally.report() }
}

// Old tiles take turns, so that in time a deletion anywhere is seen, and a hole in the store is filled.
async function checkAgain(
  sealed: SealedBranch,
  findings: Findings,
  tally: Tally,
  folder: string,
  index: number,
): Promise<void> {
  const failure = await attemptAsync(async () => {
    const tile = await recheckTile(new BranchReader(sealed.branch, findings, verifyOnThreads), index)
    for (const content of tile.contents) tally.add(content)
    await excuseErasures(sealed, findings)
    if (tally.report().suspect.some(({ source }) => source === OWN_COPY))
      await new StaticLog(folder, sealed.seal.size).writeTile(tile)
  })
  if (failure instanceof IntegrityError) findings.suspect({ index: index * TILE_WIDTH, reason: failure.message })
  else if (failure?.code === 'file') throw failure
}

async function sealViews({ branch, holders }: SealedBranch, before: readonly SealView[]): Promise<SealView[]> {
  const views = new Map(before.map((view) => [view.size, view]))
  for (const { size, cosigners } of holders.values()) {
    const head = await branch.headAt(size)
    const keepers = (await branch.keepersAtSize(size)).map(({ name }) => name)
    const seen = keepers.filter((name) => cosigners.includes(name) || views.get(size)?.cosigners.includes(name))
    if (head) views.set(size, { epoch: head.number, size, time: head.time, keepers, cosigners: seen })
  }
  return [...views.values()].sort((a, b) => a.size - b.size).slice(-WATCH_LIMITS.seals)
}
