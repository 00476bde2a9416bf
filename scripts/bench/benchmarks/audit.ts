// The audit of one incident from a static log, against the same incident in a log a tenth as long.
import { auditSources } from '../../../auditor-lite/verdict/bundle/bundled.js'
import { readFoundingFile } from '../../../node/files/founding-file.js'
import { folderSource } from '../../../node/sources/folder.js'
import { facilityStack } from '../../../simulations/facility/stack.js'
import type { Benchmark } from '../benchmark.js'
import { checkCulprits } from '../busy-log.js'
import { percentile, rounded } from '../figures.js'
import { type FleetLog, fleetLog } from '../fleet-log.js'

const WARM_UPS = 5
const ROUNDS = 15

export const benchmark: Benchmark = async ({ full }) => {
  const size = full ? 100_000 : 5_000
  const [shortLog, longLog] = [await fleetLog(size), await fleetLog(10 * size)]
  const rounds: { short: number; long: number }[] = []
  // In turns, so that whatever else the machine does slows both alike.
  for (let round = -WARM_UPS; round < ROUNDS; round++) {
    const times = { short: await timeAudit(shortLog), long: await timeAudit(longLog) }
    if (round >= 0) rounds.push(times)
  }
  const median = (log: 'short' | 'long'): number =>
    percentile(
      rounds.map((round) => round[log]),
      0.5,
    )
  return {
    ratio: rounded(median('long') / median('short')),
    target: 'at most 1.5',
    short: { entries: size, ms: rounded(median('short')) },
    long: { entries: 10 * size, ms: rounded(median('long')) },
  }
}

async function timeAudit({ folder, networkFile, incident }: FleetLog): Promise<number> {
  const network = await readFoundingFile(networkFile)
  const began = performance.now()
  const { verdict } = await auditSources(network, [folderSource(folder)], incident, facilityStack())
  const ms = performance.now() - began
  checkCulprits(verdict)
  return ms
}
