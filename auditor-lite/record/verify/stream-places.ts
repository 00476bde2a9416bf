// The places that each stream has filled, as ranges: an unbroken stream takes two numbers however long it is.
import type { Entry } from '../../../protocol/record/leaf.js'
import { bisect } from '../bisect.js'

/** From the first place to the last, both included. */
export type Run = [first: number, last: number]

export interface Gap {
  readonly author: string
  readonly from: number
  readonly to: number
}

export class StreamPlaces {
  constructor(readonly runs: Map<string, Run[]> = new Map()) {}

  /** Returns false if the place was filled already. */
  fill({ author, seq }: Pick<Entry, 'author' | 'seq'>): boolean {
    const runs = this.runs.get(author) ?? []
    this.runs.set(author, runs)
    const position = bisect(runs, ([first]) => first > seq) - 1
    const [before, after] = [runs[position], runs[position + 1]]
    if (before && seq <= before[1]) return false
    if (before?.[1] === seq - 1 && after?.[0] === seq + 1) runs.splice(position, 2, [before[0], after[1]])
    else if (before?.[1] === seq - 1) before[1] = seq
    else if (after?.[0] === seq + 1) after[0] = seq
    else runs.splice(position + 1, 0, [seq, seq])
    return true
  }

  gaps(): Gap[] {
    return [...this.runs].flatMap(([author, runs]) =>
      runs
        .map(([first], i) => ({ author, from: (runs[i - 1]?.[1] ?? 0) + 1, to: first - 1 }))
        .filter(({ to }) => to > 0),
    )
  }
}
