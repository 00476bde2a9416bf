import { type ChildProcess, fork } from 'node:child_process'
import type { Result } from '../../simulations/culpabench/experiment.js'
import type { Job } from '../../simulations/culpabench/schedule.js'

export type Answer = { readonly results: readonly Result[] } | { readonly failure: string }

export const BATCH_JOBS = 20

/** Gives the results in the jobs' order, however they were shared out. */
export async function runInPool(
  jobs: readonly Job[],
  { workers, data, onDone }: { workers: number; data: string | undefined; onDone: (count: number) => void },
): Promise<Result[]> {
  const results: Result[] = []
  const children = Array.from({ length: workers }, () =>
    fork(new URL('worker.ts', import.meta.url), data ? [data] : []),
  )
  let next = 0
  const drive = async (child: ChildProcess): Promise<void> => {
    while (next < jobs.length) {
      const start = next
      next += BATCH_JOBS
      const answer = await ask(child, jobs.slice(start, next))
      if ('failure' in answer) throw new Error(answer.failure)
      for (const [i, result] of answer.results.entries()) results[start + i] = result
      onDone(answer.results.length)
    }
  }
  try {
    await Promise.all(children.map(drive))
    return results
  } finally {
    for (const child of children) child.kill()
  }
}

function ask(child: ChildProcess, jobs: readonly Job[]): Promise<Answer> {
  return new Promise((resolve) => {
    const settle = (answer: Answer): void => {
      child.off('exit', onExit).off('message', settle)
      resolve(answer)
    }
    const onExit = (status: number | null, signal: string | null): void =>
      settle({ failure: `a worker ended (${signal ?? status})` })
    child.on('exit', onExit).on('message', settle)
    child.send(jobs, (error) => error && settle({ failure: `a worker is gone: ${error.message}` }))
  })
}
