// How a simulated incident gets onto a record, whether that is a live network or a log in memory.
import type { Hex } from '../protocol/encoding/bytes.js'
import type { Draft } from '../protocol/record/stream.js'
import type { Change } from '../protocol/registry/motion.js'

export interface Cast {
  /** Enrols each principal with its mandate, enacts the changes with a quorum, and returns once they hold. */
  prepare(mandates: Readonly<Record<string, string>>, changes: readonly Change[]): Promise<void>
  mandateOf(principal: string): Hex
  /** The earliest time that a message may now claim, in milliseconds since 1970. */
  now(): number
  /** Signs as the principal, at a time that never goes back. A live cast waits for that time to come. */
  send(principal: string, draft: Draft, time: number): Promise<Hex>
  /** Returns once all that was sent is sealed, and an epoch later than `time` is. */
  settle(time: number): Promise<void>
}
