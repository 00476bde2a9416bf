import type { Command } from 'commander'
import { vi } from 'vitest'
import { buildProgram } from '../../node/cli/program.js'

/** Runs a command without the cost of a process. Errors are thrown, and not printed. */
export function run(...args: string[]) {
  return runProgram(buildProgram(), args)
}

export async function runProgram(program: Command, args: string[]) {
  const seen = { stdout: '', stderr: '' }
  const spies = (['stdout', 'stderr'] as const).map((stream) =>
    vi.spyOn(process[stream], 'write').mockImplementation((text) => {
      seen[stream] += text
      return true
    }),
  )
  try {
    await program.parseAsync(args, { from: 'user' })
    return {
      ...seen,
      status: process.exitCode ?? 0,
      json: args.includes('--json') ? JSON.parse(seen.stdout) : undefined,
    }
  } finally {
    process.exitCode = undefined
    for (const spy of spies) spy.mockRestore()
  }
}
