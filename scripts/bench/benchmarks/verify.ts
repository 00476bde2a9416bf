// `audita verify` on a static log, in a process of its own and with its start-up, against bare verification on all cores.
// Start-up and the compiler take about three seconds of processor time at any size, so only --full shows the lasting rate.
import { progress } from '../../../node/cli/output.js'
import { bundledCommand } from '../../bundled-command.js'
import { BareLoop, CORES } from '../bare-rate.js'
import type { Benchmark } from '../benchmark.js'
import { rounded } from '../figures.js'
import { fleetLog } from '../fleet-log.js'
import { timedRun } from '../timed-run.js'

export const benchmark: Benchmark = async ({ full }) => {
  const { folder, networkFile } = await fleetLog(full ? 1_000_000 : 100_000)
  const command = bundledCommand().slice(1)
  progress('verifying')
  const { run, bare } = await BareLoop.with(async (loop) => {
    // Any finding makes the command exit with a failure, and so ends the benchmark.
    const run = await timedRun([...command, 'verify', folder, '--network', networkFile, '--json'], loop)
    return { run, bare: loop.perSecond }
  })
  const { certified } = JSON.parse(run.stdout)
  const perSecond = (1000 * certified) / run.ms
  return {
    ratio: rounded(perSecond / bare),
    target: 'at least 0.7, and under 512 MiB at 1,000,000 messages',
    messages: certified,
    seconds: rounded(run.ms / 1000),
    verifiedPerSecond: Math.round(perSecond),
    bareVerificationsPerSecond: Math.round(bare),
    cores: CORES,
    peakMiB: run.peakMiB,
    perMessage: {
      microseconds: Math.round((1000 * run.processorMs) / certified),
      bareMicroseconds: Math.round((1e6 * CORES) / bare),
    },
  }
}
