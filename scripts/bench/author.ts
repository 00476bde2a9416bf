import { BusyError } from '../../node/client/http.js'
import type { KeeperLink, SubmitAnswer } from '../../node/client/keeper-link.js'
import type { Enrolled } from '../../node/keeper/local-network.js'
import { decodeMessage } from '../../protocol/record/message.js'
import { type Draft, STREAM_START, signNext } from '../../protocol/record/stream.js'
import { decodeBatch, encodeBatch, type Submission } from '../../protocol/record/submission.js'
import { eventually } from '../chaos/part.js'
import { fleetCommand } from './fleet-command.js'

const PACKED_MESSAGES = 100
const WAIT_MS = 30_000

/** One principal, which sends to one keeper. */
export class Author {
  /** How many of its messages a keeper has promised. */
  accepted = 0
  private last = STREAM_START
  /** Encoded, since millions of objects would keep the collector busy while the keepers are timed. */
  private readonly packed: Uint8Array[] = []
  private readonly unpacked: Submission[] = []
  private readonly draft: Draft

  constructor(
    private readonly enrolled: Enrolled,
    readonly link: KeeperLink,
    recipient: string,
  ) {
    this.draft = fleetCommand(recipient, enrolled.mandate)
  }

  /** Signs until it has at least so many in stock. */
  signAhead(count: number): void {
    while (this.unpacked.length + PACKED_MESSAGES * this.packed.length < count) {
      this.packed.push(encodeBatch(Array.from({ length: PACKED_MESSAGES }, () => this.sign())))
    }
  }

  /** Throws if they are not in stock: signing under the clock would take the keepers' cores. */
  next(count: number): Submission[] {
    while (this.unpacked.length < count) {
      const batch = this.packed.shift()
      if (!batch) throw new Error('too few messages were signed ahead')
      this.unpacked.push(...decodeBatch(batch))
    }
    return this.unpacked.splice(0, count)
  }

  /** Gives those that were accepted. The others were refused for lack of room; any other refusal throws. */
  async submit(batch: readonly Submission[]): Promise<Submission[]> {
    let results: SubmitAnswer['results'] = []
    // A batch that got no answer is sent again, as a client would.
    await eventually('a keeper answers a submission', async () => {
      try {
        results = (await this.link.submit(batch, 2 * WAIT_MS)).results
      } catch (error) {
        if (!(error instanceof BusyError)) throw error
      }
      return true
    })
    for (const result of results) if (result.status === 'refused' && !result.retry) throw new Error(result.message)
    const accepted = batch.filter((_, i) => (results[i]?.status ?? 'refused') !== 'refused')
    this.accepted += accepted.length
    return accepted
  }

  /** A keeper seals a batch in its order, so the last message stands for all. `Fleet.checkSealed` counts them. */
  sealed(batch: readonly Submission[]): Promise<void> {
    const ids = batch.slice(-1).map(({ body }) => decodeMessage(body).id)
    return eventually('an accepted message is sealed', async () =>
      (await this.link.lookup(ids, WAIT_MS)).results.every(({ status }) => status === 'sealed'),
    )
  }

  private sign(): Submission {
    const { message, body, payload } = signNext(this.enrolled.identity, this.last, this.draft, Date.now())
    this.last = message
    return { body, payload }
  }
}
