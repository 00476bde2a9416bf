import { checkInclusionFile, formatInclusionFile } from '../../auditor-lite/record/proofs/inclusion-file.js'
import type { SealedBranch } from '../../auditor-lite/record/tree/pull.js'
import { InputError } from '../../protocol/errors.js'
import { printResult } from '../cli/output.js'
import { writeWhole } from '../files/write.js'
import { type InputOptions, longestBranch, readInputs } from './inputs.js'
import { findIndexes, isIdPrefix } from './lookup.js'

export interface ProveOptions extends InputOptions {
  readonly from?: readonly string[]
  readonly out?: string
}

export async function proveCommand(text: string, options: ProveOptions): Promise<void> {
  const query = text.trim()
  if (!isIdPrefix(query)) {
    throw new InputError('usage', "give a message's id, or at least its first 8 digits. `audita messages` lists them.")
  }
  const inputs = await readInputs(options)
  const main = await longestBranch(options.from ?? [], inputs)
  const index = await onlyIndex(main, query)
  const proof = await formatInclusionFile(bestSigned(main), index)
  const inclusion = await checkInclusionFile(proof, inputs.network)
  const { id } = inclusion
  const file = options.out ?? `${id.slice(0, 16)}.tlog-proof`
  await writeWhole(file, proof)
  printResult(
    options,
    { ...inclusion, file },
    () =>
      `${file} proves that ${id} is entry ${index} of ${inclusion.size}, sealed by ${inclusion.cosigners.join(', ')}.`,
  )
}

async function onlyIndex({ branch, seal }: SealedBranch, query: string): Promise<number> {
  let found: number | undefined
  for await (const index of findIndexes(branch, { query, before: seal.size })) {
    if (found !== undefined) {
      throw new InputError(
        'ambiguous',
        `several ids begin with ${query}. \`audita messages ${query}\` shows them whole.`,
      )
    }
    found = index
  }
  if (found !== undefined) return found
  const mend = 'If it is only accepted, run again after the next epoch.'
  throw new InputError(
    'not-sealed',
    `${query} is not among the ${seal.size} sealed entries that these copies hold. ${mend}`,
  )
}

// Of the copies that show the latest seal, one may have outside witnesses' lines on it.
function bestSigned(sealed: SealedBranch): SealedBranch {
  const latest = [...sealed.holders.values()].filter(({ size }) => size === sealed.seal.size)
  return { ...sealed, seal: latest.reduce((best, each) => (each.lines.length > best.lines.length ? each : best)) }
}
