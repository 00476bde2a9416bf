// npm run simulate -- --seeds N [--first SEED] [--overrun] [--workers N] [--json]
import { availableParallelism } from 'node:os'
import { SingleBar } from 'cli-progress'
import { Command } from 'commander'
import { EXIT, printResult } from '../../node/cli/output.js'
import { runCommand } from '../../node/cli/run.js'
import { SIMULATION_LIMITS } from '../../simulations/limits.js'
import type { Run } from '../../simulations/network/simulate.js'
import { runTasks } from '../process-pool.js'
import { wholeNumberFrom } from '../whole-number.js'
import { runSeed } from './run-seed.js'

interface Options {
  readonly seeds: number
  readonly first: number
  readonly workers: number
  readonly overrun?: boolean
  readonly json?: boolean
}

/** So many failed runs are printed in full. */
const SHOWN = 20

const { seeds: MOST_SEEDS, workers: MOST_WORKERS } = SIMULATION_LIMITS

await runCommand(
  new Command('npm run simulate --')
    .description('Run real keepers through seeded faults on a virtual clock, and check what they promise.')
    .option('--seeds <count>', 'how many runs', wholeNumberFrom(1, MOST_SEEDS), 100)
    .option('--first <seed>', 'the seed of the first run', wholeNumberFrom(1, Number.MAX_SAFE_INTEGER - MOST_SEEDS), 1)
    .option('--overrun', 'make more than a third of the keepers Byzantine, and check that the fork convicts them')
    .option(
      '--workers <count>',
      'how many processes',
      wholeNumberFrom(1, MOST_WORKERS),
      Math.min(availableParallelism(), MOST_WORKERS),
    )
    .option('--json', 'print one JSON document')
    .addHelpText('after', '\nExample:\n  npm run simulate -- --seeds 10000 --first 1 --json')
    .exitOverride()
    .action(main),
)

async function main(options: Options): Promise<void> {
  const all = await runAll(options)
  const failed = all.filter((run) => run.violations.length > 0)
  const violations = failed.reduce((sum, run) => sum + run.violations.length, 0)
  const epochs = all.reduce((sum, run) => sum + run.epochs, 0)
  const shown = all.length === 1 ? all : failed.slice(0, SHOWN)
  printResult(options, { runs: all.length, violations, epochs, shown }, () =>
    [
      ...shown.map(describe),
      `${all.length} runs, ${epochs} epochs sealed, ${violations} violations`,
      ...(failed[0]
        ? [`Replay one with --seeds 1 --first ${failed[0].seed}${options.overrun ? ' --overrun' : ''}`]
        : []),
    ].join('\n'),
  )
  if (violations > 0) process.exitCode = EXIT.finding
}

async function runAll({ seeds, first, workers, overrun = false }: Options): Promise<Run[]> {
  const bar = new SingleBar({ format: '{bar} {value}/{total} seeds, {eta_formatted} left', clearOnComplete: true })
  bar.start(seeds, 0)
  const tasks = Array.from({ length: seeds }, (_, i) => ({ seed: first + i, overrun }))
  return runTasks(tasks, {
    run: runSeed,
    worker: new URL('worker.ts', import.meta.url),
    processes: Math.min(workers, seeds),
    onResult: () => bar.increment(),
  }).finally(() => bar.stop())
}

function describe({ seed, keepers, digest, story, violations }: Run): string {
  const lines = [...story, ...violations.map(({ kind, detail }) => `VIOLATION ${kind}: ${detail}`)]
  return [`seed ${seed}: ${keepers} keepers, digest ${digest.slice(0, 16)}`, ...lines].join('\n  ')
}
