// Load that comes at its own pace, whether or not the keepers keep up.
import { setTimeout as sleep } from 'node:timers/promises'
import { Random } from '../../simulations/random.js'
import type { Author } from './author.js'
import type { Fleet } from './fleet.js'

export interface Paced {
  readonly offered: number
  readonly refused: number
  /** For each batch that was accepted, counted from when it was due, so that a late sender hides no delay. */
  readonly acceptMs: readonly number[]
  readonly sealMs: readonly number[]
}

/** Signs the whole load, and gives the way to send it. Authors take turns to send a batch of `size`. */
export function pacedLoad({ authors }: Fleet, perSecond: number, seconds: number, size: number): () => Promise<Paced> {
  const turns = Math.floor((perSecond * seconds) / size / authors.length) + 1
  for (const author of authors) author.signAhead(turns * size)
  const result = { offered: 0, refused: 0, acceptMs: [] as number[], sealMs: [] as number[] }
  const send = async (author: Author, due: number): Promise<void> => {
    const accepted = await author.submit(author.next(size))
    result.offered += size
    result.refused += size - accepted.length
    if (accepted.length === 0) return
    result.acceptMs.push(performance.now() - due)
    await author.sealed(accepted)
    result.sealMs.push(performance.now() - due)
  }
  return async () => {
    await atPace((1000 * size) / perSecond, seconds, (turn, due) => send(authors[turn % authors.length] as Author, due))
    return result
  }
}

/** Starts one job at a random moment of each gap, so that none keeps step with the epochs, and waits for all. */
export async function atPace(
  gapMs: number,
  seconds: number,
  job: (turn: number, due: number) => Promise<void>,
): Promise<void> {
  const random = new Random('pace', gapMs)
  const began = performance.now()
  const jobs: Promise<unknown>[] = []
  const failures: unknown[] = []
  for (let turn = 0; turn * gapMs < seconds * 1000 && failures.length === 0; turn++) {
    const due = began + (turn + random.integer(0, 999) / 1000) * gapMs
    await sleep(Math.max(0, due - performance.now()))
    jobs.push(job(turn, due).catch((error) => failures.push(error)))
  }
  await Promise.all(jobs)
  if (failures.length > 0) throw failures[0]
}
