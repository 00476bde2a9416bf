// Copies a log into a folder, verifying all that it writes. A second run adds only what is new.
import { silenceOf } from '../../auditor-lite/record/copies/copy.js'
import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import { epochStart } from '../../auditor-lite/record/epochs/epochs.js'
import { Findings } from '../../auditor-lite/record/findings.js'
import { RECORD_LIMITS } from '../../auditor-lite/record/limits.js'
import { excuseErasures } from '../../auditor-lite/record/partition/erased-meanwhile.js'
import type { CopyState, RecordFindings } from '../../auditor-lite/record/sealed-record.js'
import { copyStates, type Pulled, pull, type SealedBranch } from '../../auditor-lite/record/tree/pull.js'
import { scan } from '../../auditor-lite/record/verify/scan.js'
import { StreamPlaces } from '../../auditor-lite/record/verify/stream-places.js'
import { Tally } from '../../auditor-lite/record/verify/tally.js'
import type { VerifyOptions } from '../../auditor-lite/record/verify/verify.js'
import { verifyInThread } from '../../protocol/crypto/signature.js'
import { InputError, IntegrityError } from '../../protocol/errors.js'
import type { Network } from '../../protocol/registry/founding.js'
import { policyOf } from '../../protocol/tlog/policy.js'
import { TILE_WIDTH } from '../../protocol/tlog/tiles.js'
import { folderSource } from '../sources/folder.js'
import { StaticLog } from './static-log.js'

export interface ExportOptions extends VerifyOptions {
  /** Writes every tile again, and so mends what the folder has lost. */
  readonly repair?: boolean
}

export interface Exported extends RecordFindings {
  readonly folder: string
  readonly size: number
  readonly epochs: number
  /** Leaves that the folder did not have. */
  readonly added: number
  readonly sources: readonly CopyState[]
}

export async function exportLog(
  network: Network,
  sources: readonly LogSource[],
  folder: string,
  options: ExportOptions = {},
): Promise<Exported> {
  const own = folderSource(folder)
  const hasLog = (await own.read('checkpoint')) !== undefined
  const findings = new Findings(RECORD_LIMITS.listedFindings)
  const pulled = await pull(network, hasLog ? [own, ...sources] : sources, findings)
  const [main] = pulled.branches
  const oldSize = hasLog ? sizeHeld(pulled, own, options.repair === true) : 0
  refuseUnfit(pulled, own)
  const from = options.repair ? 0 : oldSize
  const tally = await extendLog(main, findings, folder, {
    ...options,
    from,
    places: new StreamPlaces(),
    placesFrom: from,
  })
  const { size } = main.seal
  const epochs = (await main.branch.headAt(size))?.number ?? 0
  const states = copyStates(pulled).slice(hasLog ? 1 : 0)
  return { folder, size, epochs, added: size - oldSize, ...tally.report(), sources: states }
}

export interface Extension extends VerifyOptions {
  /** The size that the folder holds already. */
  readonly from: number
  readonly places: StreamPlaces
  readonly placesFrom: number
  readonly everyCopy?: boolean
}

/** Brings the folder up to the branch's seal. */
export async function extendLog(
  sealed: SealedBranch,
  findings: Findings,
  folder: string,
  job: Extension,
): Promise<Tally> {
  const { from, places, placesFrom, everyCopy = false, verifyBatch = verifyInThread } = job
  const { branch, seal } = sealed
  const { tree, registry, network } = branch
  const log = new StaticLog(folder, seal.size)
  const tally = new Tally(findings)
  if (from < seal.size) {
    // The unfinished tile is written anew, so the scan goes back to the epoch in which that tile begins.
    let next = Math.floor(from / TILE_WIDTH)
    const start = await epochStart(branch, next * TILE_WIDTH)
    for await (const tile of scan({
      branch,
      findings,
      verifyBatch,
      from: start,
      everyCopy,
      places,
      placesFrom,
      keepsPayloads: true,
    })) {
      if (tile.index !== next) continue
      for (const content of tile.contents) if (content.entry.index >= from) tally.add(content)
      await log.writeTile(tile)
      next++
      job.onProgress?.(Math.min(next * TILE_WIDTH, seal.size), seal.size)
    }
    if (next * TILE_WIDTH < seal.size) throw tree.copies.failure(`the tile of entries ${next * TILE_WIDTH} and up`)
    await log.writeUpperTiles(tree.hashTiles.read, from)
    // Each copy of the seal has lines of its own, and a keeper may strip the log's signature or a witness's.
    const lines = [...sealed.holders.values()].flatMap((each) => (each.size === seal.size ? each.lines : []))
    const witnesses = [...(job.policy?.witnesses.values() ?? [])]
    await log.publish({ text: seal.text, lines }, policyOf(network, await branch.keepersAtSize(seal.size)), witnesses)
  }
  await excuseErasures(sealed, findings)
  await log.erase(registry.erasures.names().map(Number))
  return tally
}

function sizeHeld({ copies, branches: [main], unplaced }: Pulled, own: LogSource, repair: boolean): number {
  const copy = copies.find(({ source }) => source === own)
  const seal = copy && main.holders.get(copy)
  if (seal) return seal.size
  const error = copy && (unplaced.get(copy) ?? copy.silence)
  if (!error)
    throw new IntegrityError(
      'fork',
      `${own.name} holds a sealed log that conflicts with the sources. Run \`audita verify\` on both.`,
    )
  if (repair && error.code !== 'wrong-network' && !reachesFurther(copy?.checkpoint?.size, main)) return 0
  throw new InputError(error.code, `${own.name} cannot be extended: ${error.message}. Choose another folder.`)
}

// A folder that claims to reach further than any source may be the only evidence of a log that was cut short.
function reachesFurther(size: number | undefined, { seal }: SealedBranch): boolean {
  return size !== undefined && size > seal.size
}

function refuseUnfit({ branches, copies, unreadForks }: Pulled, own: LogSource): void {
  if (branches.length > 1 || unreadForks.length > 0) {
    throw new IntegrityError(
      'fork',
      'a quorum has forked the log. Export each branch from its own source into its own folder.',
    )
  }
  const others = copies.filter(({ source }) => source !== own)
  if (others.every(({ silence }) => silence)) throw silenceOf(others, 'the log')
  if (others.every(({ source }) => source.excerpt)) {
    throw new InputError('excerpt', 'a bundle holds only a part of the log. Export from a keeper or a static log.')
  }
}
