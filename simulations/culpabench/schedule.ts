// Cuts a run into jobs. Each incident follows from its experiment, group, seed and draw, so jobs run in any order.
import { Random } from '../random.js'
import type { Experiment, Inputs, Result } from './experiment.js'
import { attribution } from './experiments/attribution.js'
import { deletion } from './experiments/deletion.js'
import { flooding } from './experiments/flooding.js'
import { forgery } from './experiments/forgery.js'
import { framing } from './experiments/framing.js'
import { offBus } from './experiments/off-bus.js'
import { repair } from './experiments/repair.js'
import { solverPipeline } from './experiments/solver-pipeline.js'
import { standards } from './experiments/standards.js'
import { whoAndWhen } from './experiments/who-and-when.js'

export const EXPERIMENTS: readonly Experiment[] = [
  attribution,
  forgery,
  deletion,
  flooding,
  framing,
  offBus,
  standards,
  repair,
  solverPipeline,
  whoAndWhen,
]

export interface Selection {
  readonly experiments: readonly string[]
  readonly seeds: readonly number[]
  /** In each group, dealt out over the seeds. The default is the paper's number. */
  readonly draws?: number | undefined
}

export type Job = Pick<Result, 'experiment' | 'group' | 'seed' | 'draw'>

export function jobsFor({ experiments, seeds, draws }: Selection, inputs: Inputs): Job[] {
  return EXPERIMENTS.filter(({ name }) => experiments.includes(name)).flatMap(({ name: experiment, groups, isFixed }) =>
    Object.entries(groups(inputs)).flatMap(([group, size]) =>
      Array.from({ length: isFixed || size === 0 ? size : (draws ?? size) }, (_, i) => {
        if (isFixed) return { experiment, group, seed: 0, draw: i }
        return { experiment, group, seed: seeds[i % seeds.length] as number, draw: Math.floor(i / seeds.length) }
      }),
    ),
  )
}

export async function runJob(job: Job, inputs: Inputs): Promise<Result> {
  const { experiment, group, seed, draw } = job
  const { run } = EXPERIMENTS.find(({ name }) => name === experiment) as Experiment
  try {
    return { ...job, ...(await run(group, new Random(experiment, group, seed, draw), inputs, draw)) }
  } catch (error) {
    if (error instanceof Error) error.message = `${experiment}, ${group}, seed ${seed}, draw ${draw}: ${error.message}`
    throw error
  }
}
