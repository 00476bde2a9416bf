// Messages by recipient, in the order in which they reached this keeper, whether or not they are sealed yet.
// A cursor reads `keeper:arrival:offset`: the batch to go on from, and how many of its messages were delivered.
import { type Hex, joinIds, toHex } from '../../protocol/encoding/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { KEEPER_NAME, MEMBER_NAME } from '../../protocol/record/names.js'
import { BATCH_LIMITS, type Submission } from '../../protocol/record/submission.js'
import type { InboxAnswer, Wait } from '../answers.js'
import type { Context } from '../context.js'
import { KEYS, numberIn } from '../store/keys.js'
import type { Waiters } from '../waiters.js'
import { bytesOf, type Held } from './held.js'
import type { Pool } from './pool.js'

interface Position {
  readonly arrival: number
  readonly offset: number
}

/** Any label may be a recipient, but only these can hold a credential. */
const canRead = (name: string): boolean => MEMBER_NAME.test(name) || KEEPER_NAME.test(name)

export class Inbox {
  constructor(
    private readonly context: Context,
    private readonly pool: Pool,
    private readonly waiters: Waiters,
  ) {}

  file(batch: readonly Held[], arrival: number): void {
    const byRecipient = new Map<string, Hex[]>()
    for (const { message } of batch) {
      for (const name of message.to) {
        const ids = byRecipient.get(name)
        if (ids) ids.push(message.id)
        else byRecipient.set(name, [message.id])
      }
    }
    for (const [name, ids] of byRecipient) {
      if (!canRead(name)) continue
      this.context.journal.put(KEYS.inbox(name, arrival), joinIds(ids))
      this.waiters.wake(`inbox ${name}`)
    }
  }

  async read(name: string, after: string | undefined, wait: Wait): Promise<InboxAnswer> {
    const from = this.parseCursor(after)
    // It waits from before the first read, so that an arrival during that read is not slept through.
    const waiter = this.waiters.until(`inbox ${name}`, wait)
    try {
      const answer = await this.page(name, from)
      if (answer.messages.length > 0 || answer.cursor !== this.formatCursor(from)) return answer
      await waiter.done
      return this.context.lifetime.ended ? answer : await this.page(name, from)
    } finally {
      waiter.end()
    }
  }

  private async page(name: string, from: Position): Promise<InboxAnswer> {
    const { journal, limits } = this.context
    // Only what is on the disk is delivered: a crash could give the rest other numbers.
    await journal.flush()
    const messages: Submission[] = []
    let { arrival, offset } = from
    let bytes = 0
    const answer = (): InboxAnswer => ({ messages, cursor: this.formatCursor({ arrival, offset }) })
    for await (const [key, ids] of journal.scan(KEYS.inbox(name, arrival), KEYS.inbox(name, Number.MAX_SAFE_INTEGER))) {
      if (numberIn(key) !== arrival) offset = 0
      arrival = numberIn(key)
      for (; offset * 32 < ids.length; offset++) {
        if (messages.length >= limits.inboxMessages || bytes >= BATCH_LIMITS.bytes) return answer()
        const found = this.find(toHex(ids.subarray(offset * 32, offset * 32 + 32)))
        if (!found) continue
        messages.push(found)
        bytes += bytesOf(found)
      }
    }
    return answer()
  }

  /** Nothing for a stranded message, on which nobody should act. */
  private find(id: Hex): Submission | undefined {
    const held = this.pool.get(id)
    if (held) return { body: held.body, payload: held.payload }
    const { rows } = this.context.ledger
    const index = rows.indexOf(id)
    if (index === undefined) return undefined
    const { body } = rows.row(index)
    return body && { body, payload: rows.payload(index) ?? null }
  }

  private formatCursor({ arrival, offset }: Position): string {
    return `${this.context.name}:${arrival}:${offset}`
  }

  private parseCursor(cursor: string | undefined): Position {
    if (!cursor) return { arrival: 0, offset: 0 }
    const [, keeper, arrival, offset] = /^(.+):(\d{1,16}):(\d{1,4})$/.exec(cursor) ?? []
    if (keeper !== this.context.name || !Number.isSafeInteger(Number(arrival))) {
      throw new InputError('bad-cursor', `the cursor is not one that keeper ${this.context.name} gave; ask without it`)
    }
    return { arrival: Number(arrival), offset: Number(offset) }
  }
}
