import type { Value } from '../../protocol/encoding/value.js'
import type { Chat } from '../chat.js'
import type { Problem } from '../pipeline/problems.js'
import type { Random } from '../random.js'
import { mean, sum } from '../statistics.js'
import type { LabelledTrace } from './experiments/who-and-when.js'

/** What the command line supplies. An experiment whose input is not there is reported as not run. */
export interface Inputs {
  readonly problems?: readonly Problem[] | undefined
  readonly traces?: readonly LabelledTrace[] | undefined
  /** The model for the judges, and for the live pipeline. */
  readonly chat?: Chat | undefined
  readonly live?: 'pinned' | 'hosted' | undefined
}

export interface Measurement {
  /** A measure that does not apply to this incident is left out. Yes is 1, and no is 0. */
  readonly measures: Readonly<Record<string, number>>
  readonly detail?: Value
}

export interface Result extends Measurement {
  readonly experiment: string
  readonly group: string
  readonly seed: number
  readonly draw: number
}

/** A line of the table. */
export interface Figure {
  readonly label: string
  readonly paper: string
  /** Null when it was not run. */
  readonly ours: string | null
  /** Whether the guarantee held, where there is one. */
  readonly holds?: boolean
}

export interface Experiment {
  readonly name: string
  readonly title: string
  /** The paper's number of draws in each group. */
  groups(inputs: Inputs): Readonly<Record<string, number>>
  /** Its groups are sets of given traces, which neither the seed nor the number of draws changes. */
  readonly isFixed?: boolean
  run(group: string, random: Random, inputs: Inputs, draw: number): Promise<Measurement>
  figures(results: Sample): Figure[]
}

/** Some results, and the statistics that the table needs of them. */
export class Sample {
  constructor(readonly results: readonly Result[]) {}

  of(...groups: readonly string[]): Sample {
    return new Sample(this.results.filter(({ group }) => groups.includes(group)))
  }

  where(measure: string): Sample {
    return new Sample(this.results.filter(({ measures }) => measures[measure]))
  }

  values(measure: string): number[] {
    return this.results.flatMap(({ measures }) => measures[measure] ?? [])
  }

  mean(measure: string): number | null {
    const values = this.values(measure)
    return values.length > 0 ? mean(values) : null
  }

  /** @param mustBeZero a guarantee: no incident may measure above 0 */
  average(label: string, paper: string, measure: string, { mustBeZero = false } = {}): Figure {
    const ours = this.mean(measure)
    return { label, paper, ours: ours?.toFixed(3) ?? null, ...(mustBeZero && ours !== null && { holds: ours === 0 }) }
  }

  /** How many incidents said yes. With `must`, a guarantee. */
  tally(label: string, paper: string, measure: string, must?: 'all' | 'none'): Figure {
    const values = this.values(measure)
    if (values.length === 0) return { label, paper, ours: null }
    const count = sum(values)
    return {
      label,
      paper,
      ours: `${count} of ${values.length}`,
      ...(must && { holds: count === (must === 'all' ? values.length : 0) }),
    }
  }
}
