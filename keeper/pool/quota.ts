import { InputError } from '../../protocol/errors.js'
import { stakeholderOf } from '../../protocol/record/names.js'
import type { KeeperLimits } from '../limits.js'
import { bytesOf, type Held } from './held.js'

interface Usage {
  messages: number
  bytes: number
}

const NONE: Readonly<Usage> = { messages: 0, bytes: 0 }

/** Who fills how much of the pool. */
export class Quota {
  readonly total: Usage = { ...NONE }
  /** By author, and by stakeholder with a slash after it. A keeper is the author of its registry messages. */
  private readonly parts = new Map<string, Usage>()

  constructor(private readonly limits: KeeperLimits) {}

  charge(held: Held, sign: 1 | -1): void {
    const bytes = sign * bytesOf(held)
    const { author, kind } = held.message
    this.total.messages += sign
    this.total.bytes += bytes
    for (const name of kind === 'registry' ? [author] : [author, `${stakeholderOf(author)}/`]) {
      const usage = this.parts.get(name) ?? { ...NONE }
      usage.messages += sign
      usage.bytes += bytes
      if (usage.messages === 0) this.parts.delete(name)
      else this.parts.set(name, usage)
    }
  }

  /** @param scale how many times the limits to allow */
  check(held: Held, scale: number): void {
    const { poolMessages, poolBytes, authorShare, stakeholderShare, motionBytes } = this.limits
    const { author, kind } = held.message
    const size = bytesOf(held)
    const own = this.parts.get(author) ?? NONE
    if (kind === 'registry') {
      if (own.bytes + size > scale * motionBytes) throw overQuota(author)
      return
    }
    const exceeds = ({ messages, bytes }: Usage, share: number): boolean =>
      messages + 1 > scale * share * poolMessages || bytes + size > scale * share * poolBytes
    const stakeholder = stakeholderOf(author)
    if (exceeds(own, authorShare)) throw overQuota(author)
    if (exceeds(this.parts.get(`${stakeholder}/`) ?? NONE, stakeholderShare))
      throw overQuota(`the fleet of ${stakeholder}`)
    if (exceeds(this.total, 1)) throw overloaded()
  }
}

export function overloaded(): InputError {
  return new InputError('overloaded', 'this keeper holds as many unsealed messages as it may; try again shortly')
}

function overQuota(who: string): InputError {
  return new InputError('quota', `${who} has as much unsealed as its quota allows; try again once some is sealed`)
}
