import { serveTasks } from '../process-pool.js'
import { runSeed } from './run-seed.js'

serveTasks(runSeed)
