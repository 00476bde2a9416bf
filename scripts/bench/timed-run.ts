import { execFile } from 'node:child_process'
import { promisify } from 'node:util'

const PRINT_USAGE = 'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))'

export interface TimedRun {
  readonly stdout: string
  readonly ms: number
  readonly processorMs: number
  readonly peakMiB: number
}

/** Runs Node with these arguments, and rejects unless it succeeds. */
export async function timedRun(args: readonly string[]): Promise<TimedRun> {
  const began = performance.now()
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['--import', PRINT_USAGE, ...args], {
    maxBuffer: 2 ** 28,
  })
  const ms = Math.round(performance.now() - began)
  const usage: NodeJS.ResourceUsage = JSON.parse(stderr.trimEnd().split('\n').at(-1) ?? '')
  const processorMs = (usage.userCPUTime + usage.systemCPUTime) / 1000
  return { stdout, ms, processorMs, peakMiB: Math.round(usage.maxRSS / 1024) }
}
