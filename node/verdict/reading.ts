// What the auditing commands read: copies of the log, and the files that people write.

import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import type { AuditOptions } from '../../auditor-lite/verdict/bundle/bundled.js'
import { type Case, readCase } from '../../auditor-lite/verdict/case/case.js'
import { VERDICT_LIMITS } from '../../auditor-lite/verdict/limits.js'
import type { Network } from '../../protocol/registry/founding.js'
import type { JsonOption } from '../cli/output.js'
import { openKeyFile } from '../files/passphrase.js'
import { readTextFile } from '../files/text.js'
import { openSources } from '../sources/open-sources.js'

export interface CopyOptions extends JsonOption {
  readonly from?: readonly string[]
  readonly key?: string
}

export async function openCopies(
  network: Network,
  options: CopyOptions,
): Promise<{ sources: LogSource[]; reading: Pick<AuditOptions, 'reader'> }> {
  const key = options.key === undefined ? undefined : await openKeyFile(options.key)
  const sources = await openSources(options.from ?? [], network, key && { key })
  return { sources, reading: key ? { reader: key } : {} }
}

export function readDocumentFile(path: string): Promise<string> {
  return readTextFile(path, VERDICT_LIMITS.fileBytes)
}

export async function readCaseFile(path: string): Promise<Case> {
  return readCase(await readDocumentFile(path), path)
}
