// The small files that `audita verify` takes beside logs: proofs of inclusion, and proofs of equivocation.
import { open, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { isBundle } from '../../auditor-lite/record/bundle/bundle-frame.js'
import type { Findings } from '../../auditor-lite/record/findings.js'
import {
  equivocationFileName,
  formatEquivocationFile,
  readEquivocationFile,
} from '../../auditor-lite/record/proofs/equivocation-file.js'
import { checkInclusionFile, type Inclusion } from '../../auditor-lite/record/proofs/inclusion-file.js'
import type { EquivocationFinding } from '../../auditor-lite/record/sealed-record.js'
import type { SealedBranch } from '../../auditor-lite/record/tree/pull.js'
import { attemptAsync } from '../../protocol/attempt.js'
import { AuditaError, InputError, IntegrityError } from '../../protocol/errors.js'
import { PROOF_FILE_MAGIC } from '../../protocol/tlog/proof-file.js'
import { fileError, readJsonFile, readTextFile } from '../files/text.js'
import { writeWhole } from '../files/write.js'
import type { Inputs } from './inputs.js'
import { AUDITING_LIMITS } from './limits.js'

/** Any file that is not a bundle, nor the page that carries one. */
export async function isProofFile(place: string): Promise<boolean> {
  if (!(await stat(place).catch(() => undefined))?.isFile()) return false
  const file = await open(place).catch((error) => Promise.reject(fileError(place, error)))
  const { buffer } = await file.read(new Uint8Array(64), 0, 64, 0).finally(() => file.close())
  return !isBundle(buffer) && !/\.(audita|html?)$/i.test(place)
}

/** Gives the entry that the file proves to be sealed, if it does; all else goes to the findings. */
export async function checkProofFile(
  path: string,
  { network, policy }: Inputs,
  findings: Findings,
): Promise<Inclusion | undefined> {
  // A proof is mailed and pasted. No line of it ends in a space or a carriage return, so this only restores it.
  const lines = (await readTextFile(path, AUDITING_LIMITS.proofFileBytes)).trim().split('\n')
  const text = lines.map((line) => line.trimEnd()).join('\n')
  if (text.startsWith('{')) {
    const { proof, registry } = await readEquivocationFile(
      await readJsonFile(path, AUDITING_LIMITS.proofFileBytes),
      network,
      path,
    )
    findings.equivocation(proof, registry)
    return undefined
  }
  if (!text.startsWith(PROOF_FILE_MAGIC.replace(/\d+$/, ''))) {
    throw new InputError('malformed', `${path} is no bundle and no proof. For a static log, name its folder.`)
  }
  const inclusion = await attemptAsync(() => checkInclusionFile(`${text}\n`, network, policy))
  if (!(inclusion instanceof AuditaError)) return inclusion
  if (!(inclusion instanceof IntegrityError)) throw new InputError(inclusion.code, `${path}: ${inclusion.message}`)
  findings.suspect({ source: path, reason: inclusion.message })
  return undefined
}

/** Returns the file's path. */
export async function writeEquivocationFile(
  folder: string,
  finding: EquivocationFinding,
  sealed: SealedBranch,
): Promise<string> {
  const path = join(folder, equivocationFileName(finding))
  await writeWhole(path, await formatEquivocationFile(finding, sealed))
  return path
}
