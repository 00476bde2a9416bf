// Recomputes a bundle's verdict from its evidence. Of the verdict that it claims, only the question is believed.
import { z } from 'zod'
import { readSchema } from '../../../protocol/encoding/schema.js'
import { InputError } from '../../../protocol/errors.js'
import type { Network } from '../../../protocol/registry/founding.js'
import { type Audit, auditWithEvidence } from '../../audit.js'
import { type Bundle, checkNetwork } from '../../record/bundle/bundle.js'
import { openRecord } from '../../record/open-record.js'
import { checkTrials, receiptsSchema, trialsSchema } from '../../replay/cause/check-trials.js'
import type { ReplayStack } from '../../replay/stack/stack.js'
import { caseSchema } from '../case/case.js'
import { pinOf } from '../case/pin.js'
import { coveredBy, detailsOf } from '../digest.js'
import { readStandard } from '../standard/standard.js'
import { VERDICT_FORMAT, VERDICT_RULES } from '../verdict.js'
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
  checkNetwork(bundle, network, name)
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
