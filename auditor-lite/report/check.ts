// What a page can check by itself: the seal, each proof and signature, and that its verdict is the bundle's.
import { fromBase64 } from '../../protocol/encoding/bytes.js'
import { isPlainObject } from '../../protocol/encoding/value.js'
import { IntegrityError } from '../../protocol/errors.js'
import { damageIn } from '../record/findings.js'
import { digestOf } from '../verdict/digest.js'
import { openEvidence, type Recomputed, readSheet, type Sheet } from './model/sheet.js'

/**
 * Throws at the first thing that fails.
 * @param bundle in base64
 */
export async function checkEvidence(bundle: string, recomputed: Recomputed): Promise<Sheet> {
  const { verdict } = recomputed
  const opened = await openEvidence(fromBase64(bundle, 'the evidence'))
  const claim = isPlainObject(opened.contents) && opened.contents.verdict
  const isClaimed = isPlainObject(claim) && claim.digest === verdict.digest && opened.network.id === verdict.network
  if (!isClaimed || digestOf(verdict) !== verdict.digest) fail('the verdict is not the one that the evidence came with')

  const sheet = await readSheet(opened, recomputed)
  const damaged = damageIn(sheet.findings)
  if (damaged)
    fail(`${damaged.index === undefined ? 'the evidence' : `message ${damaged.index}`} is damaged: ${damaged.reason}`)
  const reported = new Set(verdict.missing.map(({ id }) => id))
  const lost = sheet.findings.missing.find(({ id }) => !reported.has(id))
  if (lost) fail(`message ${lost.index} is missing from the evidence, and the verdict does not say so`)
  return sheet
}

function fail(reason: string): never {
  throw new IntegrityError('damaged', reason)
}
