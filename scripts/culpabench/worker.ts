import { type Job, runJob } from '../../simulations/culpabench/schedule.js'
import { serveTasks } from '../process-pool.js'
import { readInputs } from './inputs.js'

const inputs = readInputs({ data: process.argv[2] })

serveTasks(async (job: Job) => runJob(job, await inputs))
