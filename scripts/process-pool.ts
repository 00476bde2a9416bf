// Shares out tasks among processes. A worker's module calls `serveTasks`, and its parent calls `runTasks`.
import { type ChildProcess, fork } from 'node:child_process'
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import { AuditaError, messageOf } from '../protocol/errors.js'

type Answer<Result> = { readonly result: Result } | { readonly failure: string }

export interface PoolOptions<Task, Result> {
  /** Does a task in this process, where one process is enough. */
  run(task: Task): Promise<Result>
  /** A module that serves the same tasks. */
  readonly worker: URL
  readonly args?: readonly string[]
  readonly processes: number
  onResult(): void
}

/** The flags with which Node runs TypeScript. */
const TYPESCRIPT = ['--import', pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href]

/** Gives the results in the tasks' order, however they were shared out. Both travel as JSON. */
export async function runTasks<Task, Result>(
  tasks: readonly Task[],
  options: PoolOptions<Task, Result>,
): Promise<Result[]> {
  if (options.processes > 1) return runInProcesses(tasks, options)
  const results: Result[] = []
  for (const task of tasks) {
    results.push(await options.run(task))
    options.onResult()
  }
  return results
}

async function runInProcesses<Task, Result>(
  tasks: readonly Task[],
  { worker, args = [], processes, onResult }: PoolOptions<Task, Result>,
): Promise<Result[]> {
  const results: Result[] = []
  const children = Array.from({ length: processes }, () => fork(worker, args, { execArgv: TYPESCRIPT }))
  const waiting = tasks.entries()
  const drive = async (child: ChildProcess): Promise<void> => {
    for (const [place, task] of waiting) {
      const answer = await ask<Result>(child, task)
      if ('failure' in answer) throw new Error(answer.failure)
      results[place] = answer.result
      onResult()
    }
  }
  try {
    await Promise.all(children.map(drive))
    return results
  } finally {
    for (const child of children) child.kill()
  }
}

export function serveTasks<Task>(run: (task: Task) => Promise<unknown>): void {
  process.on('disconnect', () => process.exit())
  process.on('message', async ({ task }: { task: Task }) => {
    try {
      process.send?.({ result: await run(task) })
    } catch (error) {
      const isExpected = error instanceof AuditaError || !(error instanceof Error)
      process.send?.({ failure: isExpected ? messageOf(error) : `${error.message}\n${error.stack}` })
    }
  })
}

function ask<Result>(child: ChildProcess, task: unknown): Promise<Answer<Result>> {
  return new Promise((resolve) => {
    const settle = (answer: Answer<Result>): void => {
      child.off('exit', onExit).off('message', settle)
      resolve(answer)
    }
    const onExit = (status: number | null, signal: string | null): void =>
      settle({ failure: `a worker ended (${signal ?? status})` })
    child.on('exit', onExit).on('message', settle)
    child.send({ task }, (error) => error && settle({ failure: `a worker is gone: ${error.message}` }))
  })
}
