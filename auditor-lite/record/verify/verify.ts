// Checks a whole log in every copy: each hash, header, entry, citation, registry change, signature and payload.

import { type VerifyBatch, verifyInThread } from '../../../protocol/crypto/signature.js'
import { toBase64 } from '../../../protocol/encoding/bytes.js'
import type { Network } from '../../../protocol/registry/founding.js'
import type { Policy } from '../../../protocol/tlog/policy.js'
import type { LogSource } from '../copies/source.js'
import { Epochs } from '../epochs/epochs.js'
import { Findings } from '../findings.js'
import { RECORD_LIMITS } from '../limits.js'
import { BranchReader } from '../partition/branch-reader.js'
import { excuseErasures } from '../partition/erased-meanwhile.js'
import type { Content } from '../partition/partition.js'
import type { CopyState, RecordFindings } from '../sealed-record.js'
import { type Fork, readFork } from '../tree/fork.js'
import { copyStates, isExcerptOnly, type Pulled, pull, type SealedBranch } from '../tree/pull.js'
import { checkCopies } from './copy-check.js'
import { type Scan, scan } from './scan.js'
import { type Gap, StreamPlaces } from './stream-places.js'
import { Tally } from './tally.js'
import { type Witnessed, witnessedBy } from './witnessed.js'

export interface VerifyOptions {
  readonly verifyBatch?: VerifyBatch
  /** Names outside witnesses, and how many of them must have cosigned. */
  readonly policy?: Policy
  onProgress?(done: number, size: number): void
}

export interface Verification extends RecordFindings {
  /** Leaves: the founding, messages, registry changes and headers. */
  readonly size: number
  readonly epochs: number
  /** Messages. Registry changes are counted apart. */
  readonly certified: number
  /** Of the certified, those whose payloads only a key opens. */
  readonly encrypted: number
  /** Messages whose payloads a quorum has erased. They are missing, and no finding. */
  readonly erased: number
  readonly registryChanges: number
  readonly root: string
  /** The time of the last epoch, in milliseconds since 1970. */
  readonly sealedAt: number | null
  readonly cosigners: readonly string[]
  /** Null when no policy was given. */
  readonly witnessed: Witnessed | null
  /** `excerpt` when only bundles were given, which hold a part of the log. */
  readonly extent: 'whole' | 'excerpt'
  /** The size of the prefix that all branches share, if a quorum has forked. */
  readonly forkedAt: number | null
  readonly sources: readonly CopyState[]
  /** Places of a stream that are not sealed. An agent that lost its outbox leaves one, so this is no finding. */
  readonly gaps: readonly Gap[]
  readonly uncheckedFiles: readonly string[]
  /** Findings past the limit of those that are listed. */
  readonly unlisted: number
}

const WHOLE_LOG = { from: 1, placesFrom: 1, everyCopy: true, keepsPayloads: false } as const

export async function verifyLog(
  network: Network,
  sources: readonly LogSource[],
  options?: VerifyOptions,
): Promise<Verification> {
  const findings = new Findings(RECORD_LIMITS.listedFindings)
  return verifyPulled(await pull(network, sources, findings), findings, options)
}

export async function verifyPulled(pulled: Pulled, findings: Findings, options?: VerifyOptions): Promise<Verification> {
  const longest = await verifyLongest(pulled, findings, options)
  const full = pulled.copies.filter(({ source, checkpoint, silence }) => !source.excerpt && checkpoint && !silence)
  if (longest.extent === 'whole' || full.length === 0) return longest
  // A bundle that reaches further has no tiles to hold the whole copies against, so they get a pass of their own.
  const sources = full.map(({ source }) => source)
  const whole = await verifyLongest(await pull(pulled.branches[0].branch.network, sources, findings), findings, options)
  const states = longest.sources.map((state) =>
    state.state === 'unchecked' ? state : (whole.sources.find(({ name }) => name === state.name) ?? state),
  )
  return { ...whole, sources: states, forkedAt: whole.forkedAt ?? longest.forkedAt }
}

async function verifyLongest(
  pulled: Pulled,
  findings: Findings,
  { verifyBatch = verifyInThread, policy, onProgress }: VerifyOptions = {},
): Promise<Verification> {
  const [main, ...rivals] = pulled.branches
  const { branch, seal } = main
  const rivalBranches = rivals.map((each) => each.branch)
  const fork = await readFork(branch, seal.size, rivalBranches)
  const isExcerpt = isExcerptOnly(main)
  const places = new StreamPlaces()
  const job: Scan = { branch, findings, verifyBatch, places, ...WHOLE_LOG }
  const tally = await tallyOf(isExcerpt ? excerpted(main, job) : scan(job), fork, findings, (index) =>
    onProgress?.(index, seal.size),
  )
  const uncheckedFiles = isExcerpt ? [] : await checkCopies(main, [...(policy?.witnesses.values() ?? [])])
  const witnessed = policy ? witnessedBy(main, policy) : null
  await excuseErasures(main, findings)
  const head = await branch.headAt(seal.size)
  return {
    size: seal.size,
    epochs: head?.number ?? 0,
    certified: tally.certified,
    ...tally.report(),
    encrypted: tally.encrypted,
    erased: tally.erased,
    registryChanges: branch.registry.changes.length,
    root: toBase64(seal.root),
    sealedAt: head?.time ?? null,
    cosigners: seal.cosigners,
    witnessed,
    extent: isExcerpt ? 'excerpt' : 'whole',
    forkedAt: rivals.length > 0 ? fork.common : null,
    sources: copyStates(pulled),
    gaps: places.gaps().slice(0, RECORD_LIMITS.listedFindings),
    uncheckedFiles,
    unlisted: findings.unlisted,
  }
}

/** An erasure that a quorum endorsed is on the record, and is no finding. */
export function isIntact(findings: RecordFindings & { readonly unlisted?: number }): boolean {
  const { suspect, missing, equivocations, unlisted = 0 } = findings
  return suspect.length + equivocations.length + unlisted === 0 && missing.every(({ cause }) => cause === 'erased')
}

async function tallyOf(
  tiles: AsyncIterable<{ readonly contents: readonly Content[] }>,
  { unshared, rivalOnly }: Fork,
  findings: Findings,
  onProgress: (index: number) => void,
): Promise<Tally> {
  const tally = new Tally(findings)
  for await (const { contents } of tiles) {
    for (const content of contents) {
      if (unshared.has(content.entry.index)) tally.addForked(content.entry)
      else tally.add(content)
    }
    const last = contents.at(-1)
    if (last) onProgress(last.entry.index)
  }
  for (const entry of rivalOnly) tally.addForked(entry)
  return tally
}

/** What the bundles' audits asked for, which is all that a bundle answers for. */
async function* excerpted({ branch, holders }: SealedBranch, job: Scan): AsyncGenerator<{ contents: Content[] }> {
  const asked = new Set([...holders.keys()].flatMap(({ source }) => source.excerpt?.asked ?? []))
  if (asked.size === 0) return
  const epochs = await Epochs.of(branch)
  const entries = []
  for (const index of [...asked].sort((a, b) => a - b)) entries.push(await epochs.entry(index))
  const items = new BranchReader(branch, job.findings, job.verifyBatch)
  yield { contents: await items.load(entries.filter((entry) => entry !== undefined)) }
}
