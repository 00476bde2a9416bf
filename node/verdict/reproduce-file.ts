// A bundle's file, its verdict recomputed with the network and the stack that the reader names.
import { openBundle } from '../../auditor-lite/record/bundle/bundle.js'
import { damageIn } from '../../auditor-lite/record/findings.js'
import type { SuspectFinding } from '../../auditor-lite/record/sealed-record.js'
import { EQUATIONS } from '../../auditor-lite/replay/stack/equations-stack.js'
import { type Claim, claimOf, type Reproduction, replayBundle } from '../../auditor-lite/verdict/bundle/reproduce.js'
import { InputError } from '../../protocol/errors.js'
import { fingerprintOf, type Network } from '../../protocol/registry/founding.js'
import { progress } from '../cli/output.js'
import { readFoundingFile } from '../files/founding-file.js'
import { readBundleFile } from '../sources/bundle-file.js'
import { chooseStack, type StackOptions } from '../stacks/choose.js'

export interface ReproducedFile {
  readonly bytes: Uint8Array
  readonly network: Network
  readonly replayed: Reproduction
  /** A fault of the bundle itself. What it honestly reports of the record is reproduced, and is no such fault. */
  readonly damage: SuspectFinding | undefined
}

export async function reproduceFile(
  file: string,
  options: StackOptions & { readonly network?: string },
): Promise<ReproducedFile> {
  const bytes = await readBundleFile(file)
  const bundle = await openBundle(bytes, file)
  const network = options.network === undefined ? bundle.network : await readFoundingFile(options.network)
  if (options.network === undefined) {
    progress(
      `The founding file is the bundle's own, taken on trust. Compare its fingerprint with yours, or give --network:\n  ${fingerprintOf(network)}`,
    )
  }
  const claim = claimOf(bundle, file)
  const named = options.stackCommand || isStackInCase(claim) ? claim.case.stack : undefined
  const stack = claim.stack && (await chooseStack(options, named))
  if (claim.stack && !stack) {
    const mend = 'A bundle never brings code: give the stack with --stack-command or --stack-equations.'
    throw new InputError('no-stack', `${file} was audited with the stack ${claim.stack.name}. ${mend}`)
  }
  const replayed = await replayBundle(network, bundle, stack, file)
  return { bytes, network, replayed, damage: damageIn(replayed.verdict) }
}

/** False if the auditor's own options put another stack in the place of the case's. */
function isStackInCase({ case: { stack: named }, stack }: Claim): boolean {
  return named?.name === stack?.name && (named?.name !== EQUATIONS || named.parameters !== undefined)
}
