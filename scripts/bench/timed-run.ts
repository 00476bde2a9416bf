import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import type { BareLoop } from './bare-rate.js'

const PRINT_USAGE = 'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))'

export interface TimedRun {
  readonly stdout: string
  readonly ms: number
  readonly processorMs: number
  readonly peakMiB: number
}

/**
 * Runs Node with these arguments, and rejects unless it succeeds.
 * @param loop samples its reference meanwhile
 */
export async function timedRun(args: readonly string[], loop?: BareLoop): Promise<TimedRun> {
  const began = performance.now()
  const running = promisify(execFile)(process.execPath, ['--import', PRINT_USAGE, ...args], {
    maxBuffer: 2 ** 28,
  })
  const seconds = await loop?.time([running.child.pid ?? []].flat(), () => running)
  const { stdout, stderr } = await running
  const ms = Math.round(seconds === undefined ? performance.now() - began : 1000 * seconds)
  const usage: NodeJS.ResourceUsage = JSON.parse(stderr.trimEnd().split('\n').at(-1) ?? '')
  const processorMs = (usage.userCPUTime + usage.systemCPUTime) / 1000
  return { stdout, ms, processorMs, peakMiB: Math.round(usage.maxRSS / 1024) }
}
