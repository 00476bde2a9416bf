// npm run simulate -- --seeds N [--first SEED] [--overrun] [--jobs N] [--json]
import { fork } from 'node:child_process'
import { availableParallelism } from 'node:os'
import { fileURLToPath } from 'node:url'
import { SingleBar } from 'cli-progress'
import { Command, InvalidArgumentError } from 'commander'
import { messageOf } from '../protocol/errors.js'
import { simulateOverrun } from '../simulations/network/overrun.js'
import { type Run, simulate } from '../simulations/network/simulate.js'

interface Options {
  readonly seeds: number
  readonly first: number
  readonly jobs: number
  readonly overrun?: boolean
  readonly json?: boolean
}

const WORKER = 'worker'
/** So many failed runs are printed in full. */
const SHOWN = 20

function runSeed(seed: number, isOverrun: boolean): Promise<Run> {
  return (isOverrun ? simulateOverrun : simulate)(seed).catch((error) => {
    const violations = [{ kind: 'failure', detail: messageOf(error) }] as const
    return { seed, keepers: 0, epochs: 0, story: [], digest: '', violations }
  })
}

async function runAll({ seeds, first, jobs, overrun = false }: Options, onRun: (run: Run) => void): Promise<void> {
  let next = first
  const work = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const child = fork(fileURLToPath(import.meta.url), [WORKER])
      const feed = (): unknown => (next < first + seeds ? child.send([next++, overrun]) : child.disconnect())
      child.on('message', (run: Run | null) => {
        if (run) onRun(run)
        feed()
      })
      child.on('exit', (status) => (status === 0 ? resolve() : reject(new Error('a worker ended early'))))
    })
  if (Math.min(jobs, seeds) > 1) await Promise.all(Array.from({ length: Math.min(jobs, seeds) }, work))
  else while (next < first + seeds) onRun(await runSeed(next++, overrun))
}

async function main(options: Options): Promise<void> {
  const bar = new SingleBar({ format: '{bar} {value}/{total} seeds, {eta_formatted} left', clearOnComplete: true })
  const all: Run[] = []
  bar.start(options.seeds, 0)
  await runAll(options, (run) => {
    all.push(run)
    bar.increment()
  })
  bar.stop()
  const failed = all.filter((run) => run.violations.length > 0).sort((a, b) => a.seed - b.seed)
  const violations = failed.reduce((sum, run) => sum + run.violations.length, 0)
  const epochs = all.reduce((sum, run) => sum + run.epochs, 0)
  const shown = all.length === 1 ? all : failed.slice(0, SHOWN)
  if (options.json) console.log(JSON.stringify({ runs: all.length, violations, epochs, shown }, null, 2))
  else {
    for (const run of shown) console.log(describe(run))
    console.log(`${all.length} runs, ${epochs} epochs sealed, ${violations} violations`)
    if (failed[0]) console.log(`Replay one with --seeds 1 --first ${failed[0].seed}`)
  }
  process.exitCode = violations > 0 ? 1 : 0
}

function describe({ seed, keepers, digest, story, violations }: Run): string {
  const lines = [...story, ...violations.map(({ kind, detail }) => `VIOLATION ${kind}: ${detail}`)]
  return [`seed ${seed}: ${keepers} keepers, digest ${digest.slice(0, 16)}`, ...lines].join('\n  ')
}

function count(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.')
  return Number(text)
}

if (process.send && process.argv[2] === WORKER) {
  process.on('message', async ([seed, isOverrun]: [number, boolean]) => process.send?.(await runSeed(seed, isOverrun)))
  process.send(null)
} else {
  await new Command('npm run simulate --')
    .description('Run real keepers through seeded faults on a virtual clock, and check what they promise.')
    .option('--seeds <count>', 'how many runs', count, 100)
    .option('--first <seed>', 'the seed of the first run', count, 1)
    .option('--overrun', 'make more than a third of the keepers Byzantine, and check that the fork convicts them')
    .option('--jobs <count>', 'how many processes', count, availableParallelism())
    .option('--json', 'print one JSON document')
    .addHelpText('after', '\nExample:\n  npm run simulate -- --seeds 10000 --first 1 --json')
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
    .action(main)
    .parseAsync()
}
