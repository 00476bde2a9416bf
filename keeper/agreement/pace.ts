import type { Context } from '../context.js'

/** When a keeper begins to agree on the next epoch, if no proposal has come to make it. */
export class Pace {
  /** The least time between epochs has passed. */
  isRested = false
  /** The time has come for an epoch even with nothing in it. */
  isHeartbeatDue = false
  private lastStart: number
  private timers: (() => void)[] = []

  constructor(
    private readonly context: Context,
    private readonly onDue: () => void,
  ) {
    this.lastStart = context.ledger.tip.time
  }

  /** Both times count from the start of the epoch before, so that the time which agreement takes is not added. */
  arm(): void {
    const { clock, network, lifetime } = this.context
    const left = (ms: number): number => Math.min(ms, Math.max(0, this.lastStart + ms - clock.now()))
    this.isRested = false
    this.isHeartbeatDue = false
    this.cancel()
    this.timers = [
      lifetime.after(left(network.epochMs), () => {
        this.isRested = true
        this.onDue()
      }),
      lifetime.after(left(network.heartbeatMs), () => {
        this.isHeartbeatDue = true
        this.onDue()
      }),
    ]
  }

  markStart(): void {
    this.lastStart = this.context.clock.now()
    this.cancel()
  }

  private cancel(): void {
    for (const cancel of this.timers) cancel()
  }
}
