import { type Figure, type Result, Sample } from './experiment.js'
import { attribution, PAPER_ERRORS } from './experiments/attribution.js'
import { EXPERIMENTS, type Selection } from './schedule.js'
import { METHODS } from './scoring.js'

export interface FamilySummary {
  readonly draws: number
  /** The draws that led to harm, over which the errors are means. */
  readonly adverse: number
  /** By method. One that was not run is left out. */
  readonly error: Readonly<Record<string, number>>
  readonly paper: Readonly<Record<string, number>>
}

export interface Summary {
  readonly format: 'audita-culpabench/1'
  readonly seeds: readonly number[]
  /** The judges' model. */
  readonly model: string | null
  /** Whether every guarantee held. */
  readonly holds: boolean
  readonly families: Readonly<Record<string, FamilySummary>>
  readonly experiments: Readonly<
    Record<string, { readonly title: string; readonly draws: number; readonly figures: readonly Figure[] }>
  >
}

export function summarise(
  results: readonly Result[],
  { experiments, seeds }: Selection,
  model: string | null,
): Summary {
  const sampleOf = (name: string): Sample => new Sample(results.filter(({ experiment }) => experiment === name))
  const tables = EXPERIMENTS.filter(({ name }) => experiments.includes(name)).map(({ name, title, figures }) => {
    const sample = sampleOf(name)
    return [name, { title, draws: sample.results.length, figures: figures(sample) }] as const
  })
  const attributed = sampleOf(attribution.name)
  const families = [...new Set(attributed.results.map(({ group }) => group))]
  return {
    format: 'audita-culpabench/1',
    seeds,
    model,
    holds: tables.every(([, { figures }]) => figures.every(({ holds }) => holds !== false)),
    families: Object.fromEntries(families.map((family) => [family, summariseFamily(family, attributed.of(family))])),
    experiments: Object.fromEntries(tables),
  }
}

function summariseFamily(family: string, sample: Sample): FamilySummary {
  const means = METHODS.map((method) => [method, sample.mean(method)] as const)
  return {
    draws: sample.results.length,
    adverse: sample.where('adverse').results.length,
    error: Object.fromEntries(means.flatMap(([method, mean]) => (mean === null ? [] : [[method, mean]]))),
    paper: PAPER_ERRORS[family] ?? {},
  }
}
