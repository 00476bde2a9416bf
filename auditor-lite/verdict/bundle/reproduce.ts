// Recomputes a bundle's verdict from its evidence. Of the verdict that it claims, only the question is believed.
import { z } from 'zod'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { readSchema } from '../../../protocol/encoding/schema.js'
import { InputError } from '../../../protocol/errors.js'
import { fingerprintOf, type Network } from '../../../protocol/registry/founding.js'
import { type Audit, auditWithEvidence } from '../../audit.js'
import type { Bundle } from '../../record/bundle/bundle.js'
import type { LogSource } from '../../record/copies/source.js'
import { lateEntries } from '../../record/epochs/late-entries.js'
import { type OpenRecord, openRecord, type RecordOptions } from '../../record/open-record.js'
import type { SealedEntry } from '../../record/sealed-record.js'
import { FORKED } from '../../record/tree/fork.js'
import { checkTrials, receiptsSchema, trialsSchema } from '../../replay/cause/check-trials.js'
import type { ReplayStack } from '../../replay/stack/stack.js'
import { caseSchema } from '../case/case.js'
import { pinOf } from '../case/pin.js'
import { coveredBy, detailsOf } from '../digest.js'
import { readStandard } from '../standard/standard.js'
import { VERDICT_FORMAT, VERDICT_RULES, type Verdict } from '../verdict.js'
import { type Difference, differences } from './differences.js'

const versionSchema = z.looseObject({ format: z.string(), rules: z.int() })
const claimSchema = z.looseObject({
  digest: z.string(),
  case: caseSchema.required({ checkpoint: true }),
  standard: z.looseObject({ text: z.string(), registered: z.unknown() }).nullable(),
  stack: z.looseObject({ name: z.string(), kind: z.string() }).nullable(),
  trials: trialsSchema,
  receipts: receiptsSchema,
})
export type Claim = z.infer<typeof claimSchema>

export interface Reproduction extends Audit {
  readonly reproduced: boolean
  readonly claimedDigest: string
  readonly differences: readonly Difference[]
  /** The bundle's receipts that came out otherwise when they were run again. */
  readonly disagreements: readonly string[]
}

/** @param name names the bundle in an error */
export function claimOf({ contents }: Bundle, name: string): Claim {
  const { format, rules } = readSchema(z.looseObject({ verdict: versionSchema }), contents, name).verdict
  // Recomputed under other rules, an honest verdict would look forged.
  if (format !== VERDICT_FORMAT || rules !== VERDICT_RULES) {
    const known = `this release replays only ${VERDICT_FORMAT} under rules ${VERDICT_RULES}`
    const cause = `its verdict is ${JSON.stringify(format)} under rules ${rules}, and ${known}`
    throw new InputError('unsupported', `${name}: ${cause}. Use a later release.`)
  }
  return readSchema(z.looseObject({ verdict: claimSchema }), contents, name).verdict
}

/** @param network from a founding file that the reader trusts */
export async function replayBundle(
  network: Network,
  bundle: Bundle,
  stack: ReplayStack | null,
  name = 'the bundle',
): Promise<Reproduction> {
  if (bundle.network.id !== network.id) {
    const fingerprints = `${fingerprintOf(bundle.network)}, and the founding file's is ${fingerprintOf(network)}`
    throw new InputError('wrong-network', `${name} is of another network: its fingerprint is ${fingerprints}`)
  }
  const claim = claimOf(bundle, name)
  const standard =
    claim.standard?.registered === null ? readStandard(claim.standard.text, `${name}: its standard`) : undefined
  const recorded = stack?.kind === 'hosted' ? claim.trials : undefined
  const record = await openRecord(network, bundle.sources, { checkpoint: pinOf(claim.case.checkpoint) })
  const audited = await auditWithEvidence(record, { ...claim.case, placeOf: () => name }, stack, { standard, recorded })
  const { digest, variables } = audited.verdict
  const found = [coveredBy, detailsOf].flatMap((partOf) => differences(partOf(claim), partOf(audited.verdict)))
  if (claim.digest !== digest) found.push({ path: 'digest', claimed: claim.digest, recomputed: digest })
  const disagreements = stack ? await checkTrials(audited.question, claim.trials, claim.receipts, variables) : []
  const reproduced = found.length === 0 && disagreements.length === 0
  return { ...audited, reproduced, claimedDigest: claim.digest, differences: found, disagreements }
}

export interface Overlooked {
  readonly id: Hex
  readonly index: number
  readonly author: string
  readonly kind: SealedEntry['kind']
  readonly time: number
  readonly sealedAt: number
}

export interface Comparison {
  /** Entries that the audit did not see, and that claim a time inside its window. */
  readonly later: readonly Overlooked[]
  /** Messages that are missing from the bundle, although these copies hold them. */
  readonly withheld: readonly Overlooked[]
  /** The size of the prefix that all branches share, if a quorum has forked the log before the bundle's checkpoint. */
  readonly forkedAt: number | null
  /** Entries of the incident that only some branches hold, where the bundle does not say so. */
  readonly disputed: readonly Overlooked[]
}

/** Law 10: what live copies hold of the incident that a bundle does not. */
export async function compareWithLive(
  network: Network,
  sources: readonly LogSource[],
  { verdict, evidence }: Audit,
  reading: Omit<RecordOptions, 'checkpoint'> = {},
): Promise<Comparison> {
  const live = await openRecord(network, sources, { ...reading, checkpoint: pinOf(verdict.case.checkpoint) })
  // What only a rival branch holds is numbered on from the checkpoint, and has no such place in the log.
  const isPlaced = (index: number): boolean => index < live.checkpoint.size
  const items = await live.load(await live.entries(verdict.missing.map(({ index }) => index).filter(isPlaced)))
  const read = [...evidence.surroundings.keys()].filter(isPlaced)
  const after = read.reduce((last, index) => Math.max(last, index), 0) + 1
  const later = await lateEntries(live, { after, ...verdict.window })
  const forkedAt = isPlaced(live.fork.common) ? live.fork.common : null
  return {
    later: later.filter(({ index }) => !isPlaced(index) || !evidence.items.has(index)).map(overlooked),
    withheld: items.flatMap(({ state, entry }) => (state === 'certified' ? [overlooked(entry)] : [])),
    forkedAt,
    disputed: forkedAt === null ? [] : await disputedIn(live, read, verdict),
  }
}

async function disputedIn(
  live: OpenRecord,
  read: readonly number[],
  { window, suspect }: Verdict,
): Promise<Overlooked[]> {
  const entries = [...(await live.entries(read)), ...(await live.window(window.from, window.to)).entries]
  const admitted = new Set(suspect.filter(({ reason }) => reason === FORKED).map(({ id }) => id))
  const disputed = entries.filter((entry) => live.isForked(entry) && !admitted.has(entry.id))
  return [...new Map(disputed.map((entry) => [entry.id, overlooked(entry)])).values()]
}

function overlooked({ id, index, author, kind, time, sealedAt }: SealedEntry): Overlooked {
  return { id, index, author, kind, time, sealedAt }
}
