// Messages that a duty may read, in the order in which their principal came to know them. A duty asks for a stretch
// of them once for each message, so each is looked up once, and a stretch is found by bisection.
import { isForeign } from '../../record/evidence/custody.js'
import type { SealedEntry } from '../../record/sealed-record.js'
import { VERDICT_LIMITS } from '../limits.js'
import type { Conduct, Reception } from './conduct.js'

/** What one variable of a duty holds. */
export interface Recollection {
  /** The messages as an expression sees them. Of no use if any is missing. */
  readonly views: readonly unknown[]
  /** The first of those that are missing. */
  readonly missing: readonly SealedEntry[]
  /** The latest of the messages, each with the principal's own that shows that it knew. */
  witnesses(): SealedEntry[]
}

export const NOTHING: Recollection = { views: [], missing: [], witnesses: () => [] }

/** Positions in a memory, from `start` to just before `end`. */
export interface Stretch {
  readonly start: number
  readonly end: number
}

export class Memory {
  private readonly places: readonly number[]
  /** The latest time claimed so far, which cannot go back as a claimed time can. */
  private readonly times: readonly number[]
  private readonly foreign: readonly number[]
  /** The positions whose time is only that of an earlier one, which their seal shows to have been dated ahead. */
  private readonly overtaken: readonly number[]
  private readonly views: unknown[] = []
  private missing: number[] = []
  private loaded: Stretch = { start: 0, end: 0 }

  constructor(
    private readonly conduct: Conduct,
    readonly receptions: readonly Reception[],
  ) {
    let latest = 0
    this.places = receptions.map(({ by }) => conduct.placeOf(by))
    this.times = receptions.map(({ by }) => {
      latest = Math.max(latest, by.time)
      return latest
    })
    this.foreign = receptions.flatMap(({ by }, position) => (isForeign(by) ? [position] : []))
    this.overtaken = receptions.flatMap(({ by }, position) =>
      Math.max(by.time, by.sealedAt) < (this.times[position] as number) ? [position] : [],
    )
  }

  /** What it came to know from this time on, up to and at this place among its own messages. */
  stretch(since: number, place: number): Stretch {
    const end = countBelow(this.places, place + 1)
    return { start: Math.min(end, countBelow(this.times, since)), end }
  }

  /** A message that claims a time before `since`, and is in the stretch only because an earlier one was dated ahead. */
  staleIn({ start, end }: Stretch, since: number): SealedEntry | undefined {
    return this.overtaken
      .slice(countBelow(this.overtaken, start), countBelow(this.overtaken, end))
      .map((position) => (this.receptions[position] as Reception).by)
      .find(({ time }) => time < since)
  }

  recall(stretch: Stretch = { start: 0, end: this.receptions.length }): Recollection {
    const { start, end } = stretch
    const { listedMessages, listedWitnesses } = VERDICT_LIMITS
    this.load(stretch)
    const at = (positions: readonly number[]): Reception[] =>
      positions.filter((position) => position < end).map((position) => this.receptions[position] as Reception)
    const first = countBelow(this.missing, start)
    const latest = (): Reception[] => this.receptions.slice(Math.max(start, end - listedWitnesses), end)
    return {
      views: this.views.slice(start, end),
      missing: this.conduct.missingAmong(at(this.missing.slice(first, first + listedMessages)).flatMap(bothOf)),
      // A foreign bridge's word is among them, since it makes the finding provisional. That holds even from before the
      // stretch: a receipt dated there takes the place of the principal's own, and hides what both acknowledge.
      witnesses: () => [...at(this.foreign.slice(0, 1)), ...latest()].flatMap(bothOf),
    }
  }

  /** Stretches mostly move forward. One that does not touch what is loaded starts afresh. */
  private load({ start, end }: Stretch): void {
    if (start < this.loaded.start || start > this.loaded.end) {
      this.loaded = { start, end: start }
      this.missing = []
    }
    for (let position = this.loaded.end; position < end; position++) {
      const reception = this.receptions[position] as Reception
      this.views[position] = this.conduct.view(reception.input)
      if (this.conduct.missingAmong(bothOf(reception)).length > 0) this.missing.push(position)
    }
    this.loaded = { start: this.loaded.start, end: Math.max(end, this.loaded.end) }
  }
}

export function joined(first: Recollection, second: Recollection): Recollection {
  return {
    views: first.views.concat(second.views),
    missing: [...first.missing, ...second.missing],
    witnesses: () => [...first.witnesses(), ...second.witnesses()],
  }
}

/** How many of these ascending numbers are below the limit. */
export function countBelow(numbers: readonly number[], limit: number): number {
  let [low, high] = [0, numbers.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if ((numbers[middle] as number) < limit) low = middle + 1
    else high = middle
  }
  return low
}

function bothOf({ input, by }: Reception): SealedEntry[] {
  return [input, by]
}
