import type { Submission } from '../../protocol/record/submission.js'
import type { Outcome } from '../answers.js'
import { bytesOf } from './held.js'

/** Batches join a group until it has this many messages. More would hold up the votes for too long. */
const GROUP_MESSAGES = 512

/** What a submission costs in memory, however short it is. */
const OVERHEAD_BYTES = 64

export interface Job {
  readonly batch: readonly Submission[]
  readonly bytes: number
  resolve(outcomes: Outcome[]): void
}

/** A bounded queue of batches that wait for admission. */
export class Intake {
  private readonly jobs: Job[] = []
  private bytes = 0
  private messages = 0

  constructor(
    private readonly mostBytes: number,
    private readonly mostMessages = Infinity,
  ) {}

  get isEmpty(): boolean {
    return this.jobs.length === 0
  }

  /** Undefined if there is no room. */
  add(batch: readonly Submission[]): Promise<Outcome[]> | undefined {
    const bytes = batch.reduce((sum, each) => sum + bytesOf(each) + OVERHEAD_BYTES, 0)
    if (this.bytes + bytes > this.mostBytes || this.messages >= this.mostMessages) return undefined
    this.messages += batch.length
    this.bytes += bytes
    return new Promise((resolve) => this.jobs.push({ batch, bytes, resolve }))
  }

  next(messages = GROUP_MESSAGES): Job[] {
    let count = 0
    for (let taken = 0; count < this.jobs.length && taken < messages; count++) {
      const { batch, bytes } = this.jobs[count] as Job
      taken += batch.length
      this.messages -= batch.length
      this.bytes -= bytes
    }
    return this.jobs.splice(0, count)
  }
}
