import { mkdir } from 'node:fs/promises'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { SingleBar } from 'cli-progress'
import { Command, Option } from 'commander'
import { EXIT, formatJson, printResult, progress } from '../../node/cli/output.js'
import { fileError } from '../../node/files/text.js'
import { writeWhole } from '../../node/files/write.js'
import type { Inputs, Result } from '../../simulations/culpabench/experiment.js'
import { plotErrors } from '../../simulations/culpabench/plot.js'
import { EXPERIMENTS, type Job, jobsFor, runJob } from '../../simulations/culpabench/schedule.js'
import { summarise } from '../../simulations/culpabench/summary.js'
import { formatSummary } from '../../simulations/culpabench/table.js'
import { SIMULATION_LIMITS } from '../../simulations/limits.js'
import { runTasks } from '../process-pool.js'
import { wholeNumberFrom } from '../whole-number.js'
import { type InputOptions, readInputs } from './inputs.js'

interface Options extends InputOptions {
  readonly draws?: number
  readonly seed?: number[]
  readonly only?: string[]
  readonly workers: number
  readonly out: string
  readonly json?: boolean
}

const SEEDS = [0, 1, 2]
const NAMES = EXPERIMENTS.map(({ name }) => name)
const anySeed = wholeNumberFrom(0)
/** Fewer jobs than this take less time than a process takes to start. */
const JOBS_PER_PROCESS = 20

export function culpabenchCommand(): Command {
  return new Command('npm run culpabench --')
    .description("Runs the paper's experiments against an independent oracle. Exits with 1 if a guarantee fails.")
    .option(
      '--draws <n>',
      "incidents in each group, dealt out over the seeds (default: the paper's)",
      wholeNumberFrom(1, SIMULATION_LIMITS.draws),
    )
    .option('--seed <n...>', `(default: ${SEEDS.join(' ')})`, (text, seeds: number[] = []) => [...seeds, anySeed(text)])
    .addOption(new Option('--only <experiment...>', 'run only these').choices(NAMES))
    .option('--data <folder>', 'holds gsm8k/model-solutions.jsonl, who-and-when/, or both')
    .option('--endpoint <url>', 'an OpenAI-compatible endpoint for the judges; AUDITA_MODEL_KEY holds its key, if any')
    .option('--model <name>', 'the model to ask for there')
    .addOption(new Option('--live <stack>', 'also run the solver pipeline on that model').choices(['pinned', 'hosted']))
    .option(
      '--workers <n>',
      'processes',
      wholeNumberFrom(1, SIMULATION_LIMITS.workers),
      Math.min(availableParallelism(), SIMULATION_LIMITS.workers),
    )
    .option('--out <folder>', 'for incidents.jsonl, summary.json, table.md and errors.svg', join('out', 'culpabench'))
    .option('--json', 'print the summary as one JSON document')
    .addHelpText('after', '\nExample:\n  npm run culpabench -- --draws 30 --seed 7')
    .showHelpAfterError('(add --help for usage)')
    .exitOverride()
    .action(culpabench)
}

async function culpabench(options: Options): Promise<void> {
  const inputs = await readInputs(options)
  const selection = {
    experiments: options.only ?? NAMES,
    seeds: [...new Set(options.seed ?? SEEDS)],
    draws: options.draws,
  }
  const save = (file: string, text: string): Promise<void> => writeWhole(join(options.out, file), text)
  // A bad folder should show before the run, and not after it.
  await mkdir(options.out, { recursive: true }).catch((error) => Promise.reject(fileError(options.out, error)))

  const results = await runAll(jobsFor(selection, inputs), inputs, options)
  const summary = summarise(results, selection, options.model ?? null)
  const table = formatSummary(summary)
  await save('incidents.jsonl', results.map((result) => `${JSON.stringify(result)}\n`).join(''))
  await save('summary.json', `${formatJson(summary)}\n`)
  await save('table.md', table)
  await save('errors.svg', plotErrors(summary))
  printResult(options, summary, () => table)
  progress(`${results.length} results, the table and the plot are in ${options.out}`)
  if (!summary.holds) process.exitCode = EXIT.finding
}

async function runAll(jobs: readonly Job[], inputs: Inputs, { workers, data }: Options): Promise<Result[]> {
  const bar = new SingleBar({ stream: process.stderr, noTTYOutput: true, notTTYSchedule: 30_000, linewrap: true })
  bar.start(jobs.length, 0)
  return runTasks(jobs, {
    run: (job) => runJob(job, inputs),
    worker: new URL('worker.ts', import.meta.url),
    args: data ? [data] : [],
    // A pinned model repeats itself only when it is asked one thing at a time.
    processes: inputs.chat ? 1 : Math.min(workers, Math.ceil(jobs.length / JOBS_PER_PROCESS)),
    onResult: () => bar.increment(),
  }).finally(() => bar.stop())
}
