// Four keepers at 80% of their peak load, for ten minutes with --full, and then at twice the peak. It fails if any
// accepted message goes unsealed. The ratio is the worst keeper's memory in the last quarter over that in the second.
import { progress } from '../../../node/cli/output.js'
import { bareRate } from '../bare-rate.js'
import type { Benchmark } from '../benchmark.js'
import { percentile, rounded } from '../figures.js'
import { Fleet } from '../fleet.js'
import { BATCH, flood } from '../flood.js'
import { atPace, type Paced, pacedLoad } from '../paced.js'

const KEEPERS = 4
const SAMPLES = 40
/** The peak's work is in seconds at the rate of bare verification. */
const SECONDS = { short: { peak: 2, steady: 8, overload: 4 }, full: { peak: 15, steady: 600, overload: 40 } }

interface Phase extends Paced {
  /** Until the last accepted message was sealed. */
  readonly tookSeconds: number
  /** By sample, and then by keeper. */
  readonly residentMiB: readonly number[][]
  readonly heapMiB: readonly number[][]
}

export const benchmark: Benchmark = ({ full }) =>
  Fleet.with(KEEPERS, async (fleet) => {
    const seconds = full ? SECONDS.full : SECONDS.short
    const ceiling = (await bareRate()) / KEEPERS
    progress('finding the peak')
    await flood(fleet, ceiling)
    const peak = (await flood(fleet, seconds.peak * ceiling)).perSecond
    progress(`holding 80% of ${Math.round(peak)} a second for ${seconds.steady} s`)
    const steady = await hold(fleet, 0.8 * peak, seconds.steady)
    progress(`offering twice the peak for ${seconds.overload} s`)
    const overload = await hold(fleet, 2 * peak, seconds.overload)
    const growth = fleet.net.keepers.map((_, keeper) => {
      const [, second = 0, , last = 0] = quarters(steady.residentMiB.map((sample) => sample[keeper] as number))
      return last / second
    })
    return {
      ratio: rounded(Math.max(...growth)),
      target: 'near 1 with --full; a short run is all warming up',
      peakPerSecond: Math.round(peak),
      steady: figuresOf(steady, seconds.steady),
      overload: figuresOf(overload, seconds.overload),
      diskBytesPerMessage: Math.round(await fleet.diskBytesPerMessage()),
    }
  })

async function hold(fleet: Fleet, perSecond: number, seconds: number): Promise<Phase> {
  const residentMiB: number[][] = []
  const heapMiB: number[][] = []
  const inMiB = async (name: string): Promise<number[]> => (await fleet.metric(name)).map((bytes) => bytes / 2 ** 20)
  const sample = async (): Promise<void> => {
    residentMiB.push(await inMiB('process_resident_memory_bytes'))
    heapMiB.push(await inMiB('nodejs_heap_size_used_bytes'))
  }
  const send = pacedLoad(fleet, perSecond, seconds, BATCH)
  const began = performance.now()
  const gapMs = Math.max(1_000, (seconds * 1000) / SAMPLES)
  const [load] = await fleet.checkSealed(() => Promise.all([send(), atPace(gapMs, seconds, sample)]))
  return { ...load, tookSeconds: (performance.now() - began) / 1000, residentMiB, heapMiB }
}

function figuresOf(phase: Phase, seconds: number): Record<string, unknown> {
  const { offered, refused, sealMs } = phase
  const largest = (samples: readonly number[][]): number[] => quarters(samples.map((each) => Math.max(...each)))
  return {
    seconds,
    offered,
    refused,
    sealed: offered - refused,
    sealedPerSecond: Math.round((offered - refused) / phase.tookSeconds),
    sealMs: { median: Math.round(percentile(sealMs, 0.5)), p99: Math.round(percentile(sealMs, 0.99)) },
    residentMiBByQuarter: largest(phase.residentMiB),
    heapMiBByQuarter: largest(phase.heapMiB),
  }
}

/** The median of each quarter of the run. */
function quarters(samples: readonly number[]): number[] {
  const edge = (quarter: number): number => Math.floor((quarter * samples.length) / 4)
  return [0, 1, 2, 3].map((quarter) => Math.round(percentile(samples.slice(edge(quarter), edge(quarter + 1)), 0.5)))
}
