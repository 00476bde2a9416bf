import { type Bundle, openBundle } from '../../auditor-lite/record/bundle/bundle.js'
import { RECORD_LIMITS } from '../../auditor-lite/record/limits.js'
import { readFileBytes } from '../files/text.js'

export async function readBundleFile(path: string): Promise<Bundle> {
  return openBundle(await readFileBytes(path, RECORD_LIMITS.bundleBytes), path)
}
