// Anyone may submit, and a keeper must read and check a message before it can refuse it. So a sender pays for what is
// refused, and is not listened to while it is in debt. What is taken costs nothing, however fast it comes.
import type { Outcome } from '../../../keeper/answers.js'
import { decodeBatch, type Submission } from '../../../protocol/record/submission.js'
import { Allowance } from '../../../protocol/registry/allowance.js'
import { WASTE_LIMITS } from '../limits.js'
import { HttpError, isForLackOfRoom } from './errors.js'

/** A member is told from others at its address, such as a proxy's, by its credential. */
export type Sender = { readonly name: string } | { readonly address: string }

export class Waste {
  private readonly bySender = new Allowance(WASTE_LIMITS.sender)
  /** Addresses are cheap, so all who show no credential share one more. */
  private readonly ofStrangers = new Allowance(WASTE_LIMITS.strangers)

  constructor(private readonly now: () => number = () => performance.now()) {}

  /** Reads a batch and has `submit` decide on it, unless the sender is in debt. */
  async meter<Answer extends { readonly results: readonly Outcome[] }>(
    sender: Sender,
    body: Uint8Array,
    submit: (batch: Submission[]) => Promise<Answer>,
  ): Promise<Answer> {
    const accounts = this.accountsOf(sender)
    if (accounts.some(([allowance, name]) => allowance.left(name, this.now()) <= 0)) {
      throw new HttpError(429, 'too-many', 'too much that came from this sender was refused; try again shortly')
    }
    let wasted = body.length
    try {
      const batch = decodeBatch(body)
      const answer = await submit(batch)
      wasted = wasteIn(batch, answer.results)
      return answer
    } finally {
      if (wasted > 0) for (const [allowance, name] of accounts) allowance.spend(name, wasted, this.now())
    }
  }

  private accountsOf(sender: Sender): (readonly [Allowance, string])[] {
    if ('name' in sender) return [[this.bySender, `name ${sender.name}`]]
    return [
      [this.bySender, `address ${sender.address}`],
      [this.ofStrangers, ''],
    ]
  }
}

function wasteIn(batch: readonly Submission[], results: readonly Outcome[]): number {
  // A full keeper is not the sender's fault, and neither are the refusals of what cites a message that found no room.
  const isFull = results.some(isForLackOfRoom)
  const isWasted = (result: Outcome | undefined): boolean =>
    result?.status === 'refused' && !isForLackOfRoom(result) && !(isFull && result.code === 'unknown-citation')
  const costOf = ({ body, payload }: Submission): number =>
    WASTE_LIMITS.messageBytes + body.length + Math.ceil((payload?.length ?? 0) / WASTE_LIMITS.payloadDiscount)
  return batch.reduce((sum, each, i) => (isWasted(results[i]) ? sum + costOf(each) : sum), 0)
}
