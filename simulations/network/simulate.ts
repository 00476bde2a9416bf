// One run: faults under load, then healing, and then the checks.
import { Rows } from '../../keeper/log/rows.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { LATEST } from '../../protocol/registry/history.js'
import { checkAccusations, checkDecisions, checkRecord, foremost, serving, unrest } from './checks.js'
import { AUTHORS, Clients } from './clients.js'
import { Faults } from './faults.js'
import type { Host } from './host.js'
import type { Violation } from './monitor.js'
import { World } from './world.js'

const FAULTS_MS = 5_000
/** A network that is not at rest so long after healing has stalled. */
const RECOVERY_MS = 90_000

export interface Run {
  readonly seed: number
  readonly keepers: number
  readonly epochs: number
  readonly story: readonly string[]
  /** The same on every run of the seed. */
  readonly digest: Hex
  readonly violations: readonly Violation[]
}

export async function simulate(seed: number): Promise<Run> {
  const world = new World(seed, seed % 4 === 0 ? 7 : 4)
  const clients = new Clients(world)
  const faults = new Faults(world, clients, FAULTS_MS)
  faults.draw()
  await runLoad(world, clients, FAULTS_MS)
  faults.heal()
  await checkRecovery(world, clients)
  return reportOf(world, seed, faults.story)
}

export function reportOf({ network, monitor }: World, seed: number, story: readonly string[]): Run {
  const { seals, digest, violations } = monitor
  return { seed, keepers: network.keepers.length, epochs: seals.size, story, digest, violations }
}

/** Starts the keepers, and sends them messages in bursts. */
export async function runLoad(world: World, clients: Clients, durationMs: number): Promise<void> {
  const { timeline, random, hosts } = world
  for (const host of hosts) host.start()
  const honest = hosts.filter(({ isHonest }) => isHonest)
  timeline.after(20, () => clients.send(clients.enrolment(), 1_000, honest))
  for (let at = 300; at < durationMs; at += random.integer(100, 1_400)) {
    timeline.after(at, () => {
      for (let count = random.integer(1, 3); count > 0; count--) clients.send(clients.report())
    })
  }
  await timeline.pass(durationMs)
}

export async function checkRecovery(world: World, clients: Clients): Promise<void> {
  const { monitor } = world
  const isAtRest = (await comesToRest(world, clients)) && (await sealsFairly(world, clients))
  const registry = foremost(world)?.keeper?.registry
  if (!registry) return
  checkAccusations(world, registry, clients.equivocators)
  if (!isAtRest || monitor.violations.length > 0) return
  checkRecord(world, clients, registry)
}

async function comesToRest(world: World, clients: Clients): Promise<boolean> {
  const { timeline, monitor } = world
  const isOver = (): boolean => {
    checkDecisions(world)
    return monitor.violations.length > 0 || !unrest(world, clients)
  }
  await timeline.until(isOver, RECOVERY_MS)
  const cause = unrest(world, clients)
  if (cause && monitor.violations.length === 0) monitor.violate('stall', cause)
  return monitor.violations.length === 0
}

/** A new message is sealed within one rotation of proposers, though it is given to one keeper only. */
async function sealsFairly(world: World, clients: Clients): Promise<boolean> {
  const { timeline, monitor, random } = world
  // The one keeper that accepted the enrolment may have lost its disk, and a real client would then send it again.
  if (!foremost(world)?.keeper?.registry.members.at(AUTHORS[2], LATEST)) {
    clients.send(clients.enrolment(), 1, serving(world))
    if (!(await comesToRest(world, clients))) return false
  }
  const host: Host = random.pick(serving(world))
  const rotation = host.keeper?.registry.keepers.allAt(LATEST).size ?? 0
  const probe = clients.sign(AUTHORS[2], { kind: 'report', payload: 'after healing' })
  const before = monitor.seals.size
  clients.send(probe, 1, [host])
  const isSealed = (): boolean => new Rows(host.disk).indexOf(probe.message.id) !== undefined
  if (!(await timeline.until(isSealed, RECOVERY_MS)))
    monitor.violate('stall', `a message sent to ${host.name} after healing is not sealed`)
  // One epoch may have been under way already.
  else if (monitor.seals.size - before > rotation + 1)
    monitor.violate('kept-out', `sealed after ${monitor.seals.size - before} epochs`)
  return comesToRest(world, clients)
}
