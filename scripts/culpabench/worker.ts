// One process of the pool: it is sent batches of jobs, and answers each with their results.
import { AuditaError, messageOf } from '../../protocol/errors.js'
import { type Job, runJob } from '../../simulations/culpabench/schedule.js'
import { readInputs } from './inputs.js'
import type { Answer } from './pool.js'

const inputs = readInputs({ data: process.argv[2] })

process.on('disconnect', () => process.exit())
process.on('message', async (jobs: Job[]) => process.send?.(await answer(jobs)))

async function answer(jobs: readonly Job[]): Promise<Answer> {
  try {
    const results = []
    for (const job of jobs) results.push(await runJob(job, await inputs))
    return { results }
  } catch (error) {
    const isExpected = error instanceof AuditaError || !(error instanceof Error)
    return { failure: isExpected ? messageOf(error) : `${error.message}\n${error.stack}` }
  }
}
