// One incident in a log of a given length, and what a lite audit of it fetches.

import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import { openRecord } from '../../auditor-lite/record/open-record.js'
import { auditSources } from '../../auditor-lite/verdict/bundle/bundled.js'
import type { Case } from '../../auditor-lite/verdict/case/case.js'
import { findOutcome } from '../../auditor-lite/verdict/case/outcome.js'
import type { Verdict } from '../../auditor-lite/verdict/verdict.js'
import { packAt, readSlots } from '../../node/sources/pack-ranges.js'
import { facilityStack } from '../../simulations/facility/stack.js'
import { MemoryCast } from '../../simulations/memory-cast.js'
import { MemoryLog } from '../../simulations/memory-log.js'
import { SCENARIOS } from '../../simulations/scenarios.js'

const BYSTANDER = 'operator/thermostat'
/** Longer than an audit looks back. */
const QUIET_MS = 3_600_000

/** What fills the log around the incident. */
export interface Traffic {
  /** By principal. */
  readonly mandates: Readonly<Record<string, string>>
  /** Queues the messages of one epoch. `pace` is from 3 to 60. */
  send(cast: MemoryCast, pace: number): void | Promise<void>
}

const HEARTBEATS: Traffic = {
  mandates: { [BYSTANDER]: 'keep the hall at 18 degrees' },
  send({ log }, pace) {
    for (let i = 0; i < pace; i++) log.send(BYSTANDER, { kind: 'heartbeat' }, log.time)
  },
}

/**
 * Other traffic, at a pace that changes, stops well before the incident and starts well after. That is the hard case
 * for a ratio: the window is as small as it can be, so the search for it is most of the cost.
 * @param share how much of the log comes before the incident
 */
export async function busyLog(
  size: number,
  share: number,
  traffic = HEARTBEATS,
): Promise<{ log: MemoryLog; incident: Case }> {
  const log = new MemoryLog()
  const fillTo = async (end: number): Promise<void> => {
    while (log.leaves.length < end) {
      await traffic.send(cast, [20, 3, 60, 8, 30][Math.floor((log.leaves.length * 13) / size) % 5] as number)
      log.seal()
    }
  }
  // The enrolments stay at the log's start, where they give away nothing about the incident's place.
  class Busy extends MemoryCast {
    override async prepare(...[mandates, changes]: Parameters<MemoryCast['prepare']>): Promise<void> {
      await super.prepare({ ...mandates, ...traffic.mandates }, changes)
      await fillTo(size * share)
      log.seal()
      log.seal(log.time + QUIET_MS)
    }
  }
  const cast = new Busy(log)
  const played = await SCENARIOS.redundancy.play(cast, {})
  log.seal(log.time + QUIET_MS)
  const { outcome } = (await findOutcome(await openRecord(log.network, [log]), played.incident)).incident
  await fillTo(size)
  return { log, incident: { ...played.incident, outcome } }
}

/** Counts what a web server that honours ranges would send, without its headers and uncompressed. */
export async function liteBytes(log: MemoryLog, incident: Case): Promise<number> {
  let total = 0
  const counted = (bytes: Uint8Array): Uint8Array => {
    total += bytes.length
    return bytes
  }
  const source: LogSource = {
    name: 'counted',
    peek: async (path, end) => counted((await log.read(path))?.subarray(0, end) ?? new Uint8Array()),
    async read(path, slots) {
      const whole = await log.read(path)
      const pack = slots && packAt(path)
      if (!whole || !pack) return whole && counted(whole)
      return readSlots(
        pack,
        { size: whole.length, read: async ({ start, end }) => counted(whole.subarray(start, end)) },
        slots,
      )
    },
  }
  const { verdict } = await auditSources(log.network, [source], incident, facilityStack())
  checkCulprits(verdict)
  return total
}

export function checkCulprits({ principals }: Verdict): void {
  if (principals.filter(({ finding }) => finding === 'culpable').length !== 2)
    throw new Error('the audit did not find the two culprits')
}
