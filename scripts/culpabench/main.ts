// npm run culpabench -- [--draws N] [--seed N...] [--data FOLDER] [--json]
import { mkdir } from 'node:fs/promises'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { SingleBar } from 'cli-progress'
import { Command, InvalidArgumentError, Option } from 'commander'
import { EXIT, formatJson, printResult, progress } from '../../node/cli/output.js'
import { runCommand } from '../../node/cli/run.js'
import { fileError } from '../../node/files/text.js'
import { writeWhole } from '../../node/files/write.js'
import type { Inputs, Result } from '../../simulations/culpabench/experiment.js'
import { plotErrors } from '../../simulations/culpabench/plot.js'
import { EXPERIMENTS, type Job, jobsFor, runJob } from '../../simulations/culpabench/schedule.js'
import { summarise } from '../../simulations/culpabench/summary.js'
import { formatSummary } from '../../simulations/culpabench/table.js'
import { SIMULATION_LIMITS } from '../../simulations/limits.js'
import { type InputOptions, readInputs } from './inputs.js'
import { BATCH_JOBS, runInPool } from './pool.js'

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
const anySeed = wholeNumber(0, Number.MAX_SAFE_INTEGER)

const command = new Command('npm run culpabench --')
  .description("Runs the paper's experiments against an independent oracle. Exits with 1 if a guarantee fails.")
  .option(
    '--draws <n>',
    "incidents in each group, dealt out over the seeds (default: the paper's)",
    wholeNumber(1, SIMULATION_LIMITS.draws),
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
    wholeNumber(1, SIMULATION_LIMITS.workers),
    Math.min(availableParallelism(), SIMULATION_LIMITS.workers),
  )
  .option('--out <folder>', 'for incidents.jsonl, summary.json, table.md and errors.svg', join('out', 'culpabench'))
  .option('--json', 'print the summary as one JSON document')
  .addHelpText('after', '\nExample:\n  npm run culpabench -- --draws 30 --seed 7')
  .showHelpAfterError('(add --help for usage)')
  .exitOverride()
  .action(culpabench)

await runCommand(command)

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
  try {
    // A pinned model repeats itself only when it is asked one thing at a time.
    const processes = inputs.chat ? 1 : Math.min(workers, Math.ceil(jobs.length / BATCH_JOBS))
    if (processes > 1)
      return await runInPool(jobs, { workers: processes, data, onDone: (count) => bar.increment(count) })
    const results = []
    for (const job of jobs) {
      results.push(await runJob(job, inputs))
      bar.increment()
    }
    return results
  } finally {
    bar.stop()
  }
}

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && least <= Number(text) && Number(text) <= most) return Number(text)
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`)
  }
}
