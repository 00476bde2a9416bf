// The folder that the demo leaves.
import { existsSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import { bundleOf, type SourcedAudit } from '../../auditor-lite/verdict/bundle/bundled.js'
import { InputError } from '../../protocol/errors.js'
import { formatFounding, type Network } from '../../protocol/registry/founding.js'
import { formatPolicy, policyOf } from '../../protocol/tlog/policy.js'
import { exportLog } from '../auditing/export.js'
import { formatJson } from '../cli/output.js'
import { readFoundingFile } from '../files/founding-file.js'
import { writeWhole } from '../files/write.js'
import { makeReport } from '../report/report.js'
import { openSources } from '../sources/open-sources.js'

export const DEMO_NETWORK = 'audita-demo'

export const RESULTS = {
  network: 'network.json',
  policy: 'policy.txt',
  log: 'log',
  case: 'case.json',
  bundle: 'incident.audita',
  verdict: 'verdict.json',
  report: 'report.html',
} as const

/** The demo replaces what an earlier demo left, and nothing else. */
export async function checkFolder(folder: string): Promise<void> {
  const inTheWay = Object.values(RESULTS).find((name) => existsSync(join(folder, name)))
  if (inTheWay === undefined) return
  const earlier = await readFoundingFile(join(folder, RESULTS.network)).catch(() => undefined)
  if (earlier?.name !== DEMO_NETWORK) {
    throw new InputError('file', `${join(folder, inTheWay)} is not from an earlier demo. Choose another --out.`)
  }
}

export async function leaveResults(folder: string, network: Network, audited: SourcedAudit): Promise<void> {
  const at = (name: string): string => join(folder, name)
  const { verdict } = audited
  // The founding file goes first: it marks the folder as the demo's, however early this is cut short.
  await writeWhole(at(RESULTS.network), formatFounding(network))
  await rm(at(RESULTS.log), { recursive: true, force: true })
  await Promise.all([
    writeWhole(at(RESULTS.policy), formatPolicy(policyOf(network, network.keepers))),
    writeWhole(at(RESULTS.case), `${formatJson(verdict.case)}\n`),
    writeWhole(at(RESULTS.verdict), `${formatJson(verdict)}\n`),
    writeWhole(at(RESULTS.bundle), await bundleOf(audited)),
    exportLog(network, await openSources([], network), at(RESULTS.log)),
  ])
  await writeWhole(at(RESULTS.report), (await makeReport(at(RESULTS.bundle), { network: at(RESULTS.network) })).text)
}
