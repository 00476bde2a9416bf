import { InputError } from '../../protocol/errors.js'
import { stakeholderOf } from '../../protocol/record/names.js'
import type { KeeperLimits } from '../limits.js'
import { bytesOf, type Held } from './held.js'

interface Usage {
  messages: number
  bytes: number
}

interface Account {
  readonly own: Usage
  /** Shared by all members of one stakeholder. A keeper, as the author of its registry messages, has one of its own. */
  readonly fleet: Usage
}

/** Gossip gets more room, since other keepers have promised it already. */
export const GOSSIP_SCALE = 2

const unused = (): Usage => ({ messages: 0, bytes: 0 })

/** Who fills how much of the pool. Only authors that the registry names come here, so the accounts are bounded. */
export class Quota {
  readonly total = unused()
  private readonly accounts = new Map<string, Account>()
  private readonly fleets = new Map<string, Usage>()

  constructor(private readonly limits: KeeperLimits) {}

  charge(held: Held, sign: 1 | -1): void {
    const bytes = sign * bytesOf(held)
    const { own, fleet } = this.accountOf(held)
    for (const usage of [own, fleet, this.total]) {
      usage.messages += sign
      usage.bytes += bytes
    }
  }

  /** @param scale how many times the limits to allow */
  check(held: Held, scale: number): void {
    const { authorShare, stakeholderShare, motionBytes } = this.limits
    const { author, kind } = held.message
    const size = bytesOf(held)
    const { own, fleet } = this.accountOf(held)
    if (kind === 'registry') {
      if (own.bytes + size > scale * motionBytes) throw overQuota(author)
      return
    }
    if (this.lacksRoom(own, size, scale * authorShare)) throw overQuota(author)
    if (this.lacksRoom(fleet, size, scale * stakeholderShare)) throw overQuota(`the fleet of ${stakeholderOf(author)}`)
    if (!this.lacksRoom(this.total, size, scale)) return
    if (this.lacksRoom(this.total, size, GOSSIP_SCALE) || this.lacksRoom(this.withinShares(scale), size, scale)) {
      throw overloaded()
    }
  }

  private lacksRoom({ messages, bytes }: Usage, size: number, share: number): boolean {
    return messages + 1 > share * this.limits.poolMessages || bytes + size > share * this.limits.poolBytes
  }

  /** Gossip can bring a fleet past its share. If that counted, one keeper could shut out the clients of all others. */
  private withinShares(scale: number): Usage {
    const { poolMessages, poolBytes, stakeholderShare } = this.limits
    const counted = { ...this.total }
    for (const { messages, bytes } of this.fleets.values()) {
      counted.messages -= Math.max(0, messages - scale * stakeholderShare * poolMessages)
      counted.bytes -= Math.max(0, bytes - scale * stakeholderShare * poolBytes)
    }
    return counted
  }

  private accountOf({ message: { author, kind } }: Held): Account {
    const known = this.accounts.get(author)
    if (known) return known
    const account = { own: unused(), fleet: kind === 'registry' ? unused() : this.fleetOf(stakeholderOf(author)) }
    this.accounts.set(author, account)
    return account
  }

  private fleetOf(stakeholder: string): Usage {
    const fleet = this.fleets.get(stakeholder) ?? unused()
    this.fleets.set(stakeholder, fleet)
    return fleet
  }
}

export function overloaded(): InputError {
  return new InputError('overloaded', 'this keeper holds as many unsealed messages as it may; try again shortly')
}

function overQuota(who: string): InputError {
  return new InputError('quota', `${who} has as much unsealed as its quota allows; try again once some is sealed`)
}
