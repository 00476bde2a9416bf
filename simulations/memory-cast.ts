import type { Hex } from '../protocol/encoding/bytes.js'
import { stakeholderOf } from '../protocol/record/names.js'
import type { Draft } from '../protocol/record/stream.js'
import { LATEST } from '../protocol/registry/history.js'
import type { Change } from '../protocol/registry/motion.js'
import type { Cast } from './cast.js'
import { MemoryLog } from './memory-log.js'

/** With mandates of the greatest length, this many changes still fit in one registry message. */
const MOTION_CHANGES = 16

/** Plays an incident onto a log in memory, sealing an epoch whenever the incident's clock passes one. */
export class MemoryCast implements Cast {
  constructor(
    readonly log: MemoryLog = new MemoryLog(),
    private readonly epochMs = 1_000,
  ) {}

  async prepare(mandates: Readonly<Record<string, string>>, changes: readonly Change[]): Promise<void> {
    const { log } = this
    const before = log.registry.changes.length
    const enrolments = Object.entries(mandates).flatMap(([name, text]) => [
      { type: 'enrol', name, key: log.identity(name).signer.publicKey, role: 'principal' } as const,
      { type: 'mandate', name, text } as const,
    ])
    // Every audit verifies every motion, so they are few.
    for (const keeper of new Set(enrolments.map(({ name }) => stakeholderOf(name)))) {
      const own = enrolments.filter(({ name }) => stakeholderOf(name) === keeper)
      for (let i = 0; i < own.length; i += MOTION_CHANGES) log.enact(keeper, own.slice(i, i + MOTION_CHANGES))
    }
    const [mover] = log.registry.keepersAt(LATEST)
    if (mover && changes.length > 0) log.enact(mover.name, changes)
    log.seal()
    const refused = log.registry.changes.slice(before).find(({ refusal }) => refusal !== null)
    if (refused) throw new Error(`the registry refused a change: ${refused.refusal}`)
  }

  mandateOf(principal: string): Hex {
    const mandate = this.log.registry.mandates.at(principal, LATEST)
    if (!mandate) throw new Error(`${principal} has no mandate`)
    return mandate.since.id
  }

  now(): number {
    return this.log.time + 1
  }

  async send(principal: string, draft: Draft, time: number): Promise<Hex> {
    if (time > this.log.time + this.epochMs) this.log.seal(time - 1)
    return this.log.send(principal, draft, time)
  }

  async settle(time: number): Promise<void> {
    if (time > this.log.time + this.epochMs) this.log.seal(this.log.time + this.epochMs)
    this.log.seal(Math.max(time, this.log.time) + 1)
  }
}
