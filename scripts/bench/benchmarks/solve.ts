// `audita solve` on large models, each in a process of its own. The ratio is the slowest model's time over the time
// of the same command on a model of two variables, which is nearly all start-up.
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { progress } from '../../../node/cli/output.js'
import { chain, type Family, orTree, preemption, threshold } from '../../../simulations/models/families.js'
import type { Benchmark } from '../benchmark.js'
import { timedRun } from '../timed-run.js'

const COMMAND = fileURLToPath(new URL('../../../node/cli/main.ts', import.meta.url))

const MODELS: Record<string, () => Family> = {
  'tree-8191': () => orTree(13),
  'redundancy-1000': () => threshold(1, 1_000),
  'majority-101': () => threshold(51, 101),
  'chain-20000': () => chain(20_000),
}
const LARGER: Record<string, () => Family> = {
  'tree-65535': () => orTree(16),
  'majority-1001': () => threshold(501, 1_001),
  'shared-chain-20000': () => chain(20_000, true),
  'preemption-300': () => preemption(300),
}

type Figures = Record<'variables' | 'ms' | 'peakMiB' | 'outputBytes', number>

export const benchmark: Benchmark = async ({ full }) => {
  const folder = await mkdtemp(join(tmpdir(), 'audita-solve-'))
  try {
    const path = join(folder, 'model.json')
    // The first run fills the compiler's cache.
    await measure(threshold(1, 2), path)
    const reference = await measure(threshold(1, 2), path)
    const models: Record<string, Figures> = {}
    for (const [name, family] of Object.entries(full ? { ...MODELS, ...LARGER } : MODELS)) {
      progress(`solving ${name}`)
      models[name] = await measure(family(), path)
    }
    return { ratio: Math.max(...Object.values(models).map(({ ms }) => ms)) / reference.ms, reference, models }
  } finally {
    await rm(folder, { recursive: true })
  }
}

async function measure({ model, gradeOf }: Family, path: string): Promise<Figures> {
  await writeFile(path, JSON.stringify(model))
  const { stdout, ms, peakMiB } = await timedRun([...process.execArgv, COMMAND, 'solve', path, '--json'])
  const grades = Object.entries<{ lower: string; upper: string }>(JSON.parse(stdout).variables)
  const wrong = grades.find(([name, { lower, upper }]) => lower !== gradeOf(name) || upper !== lower)
  if (wrong) throw new Error(`${wrong[0]} should have the grade ${gradeOf(wrong[0])}`)
  return { variables: grades.length, ms, peakMiB, outputBytes: stdout.length }
}
