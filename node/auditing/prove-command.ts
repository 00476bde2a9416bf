import { findId } from '../../auditor-lite/record/epochs/search.js'
import { Findings } from '../../auditor-lite/record/findings.js'
import { checkInclusionFile, formatInclusionFile } from '../../auditor-lite/record/proofs/inclusion-file.js'
import { pull, type SealedBranch } from '../../auditor-lite/record/tree/pull.js'
import { isHex32 } from '../../protocol/encoding/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { printResult } from '../cli/output.js'
import { writeWhole } from '../files/write.js'
import { openSources } from '../sources/open-sources.js'
import { type InputOptions, readInputs } from './inputs.js'

export interface ProveOptions extends InputOptions {
  readonly from?: readonly string[]
  readonly out?: string
}

export async function proveCommand(text: string, options: ProveOptions): Promise<void> {
  const id = text.trim().toLowerCase()
  if (!isHex32(id)) throw new InputError('usage', "a message's id is 64 hexadecimal digits, as `audita send` prints it")
  const { network, key } = await readInputs(options)
  const [main] = (await pull(network, await openSources(options.from ?? [], network, { key }), new Findings())).branches
  const index = await findId(main.branch, id)
  if (index === undefined) {
    const mend = 'If it is only accepted, run again after the next epoch.'
    throw new InputError(
      'not-sealed',
      `${id} is not among the ${main.seal.size} sealed entries that these copies hold. ${mend}`,
    )
  }
  const proof = await formatInclusionFile(bestSigned(main), index)
  const inclusion = await checkInclusionFile(proof, network)
  const file = options.out ?? `${id.slice(0, 16)}.tlog-proof`
  await writeWhole(file, proof)
  printResult(
    options,
    { ...inclusion, file },
    () =>
      `${file} proves that ${id} is entry ${index} of ${inclusion.size}, sealed by ${inclusion.cosigners.join(', ')}.`,
  )
}

// Of the copies that show the latest seal, one may have outside witnesses' lines on it.
function bestSigned(sealed: SealedBranch): SealedBranch {
  const latest = [...sealed.holders.values()].filter(({ size }) => size === sealed.seal.size)
  return { ...sealed, seal: latest.reduce((best, each) => (each.lines.length > best.lines.length ? each : best)) }
}
