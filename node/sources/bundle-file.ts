import { isBundle } from '../../auditor-lite/record/bundle/bundle-frame.js'
import { RECORD_LIMITS } from '../../auditor-lite/record/limits.js'
import { bundleIn } from '../../auditor-lite/report/page/bundle-link.js'
import { progress } from '../cli/output.js'
import { readFileBytes } from '../files/text.js'

/** Whoever is handed a report has its bundle too, inside the page. Any other file is for the bundle's reader to judge. */
export async function readBundleFile(path: string): Promise<Uint8Array> {
  const bytes = await readFileBytes(path, RECORD_LIMITS.bundleBytes)
  const carried = isBundle(bytes) ? undefined : bundleIn(new TextDecoder().decode(bytes), path)
  if (!carried) return bytes
  progress(`${path} is a report. Only the evidence inside it is read: compare what follows with what the page says.`)
  return carried
}
