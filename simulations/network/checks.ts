// What must hold once the faults have ended. These read the keepers' disks, and take nothing on a keeper's word.
import { Rows } from '../../keeper/log/rows.js'
import { decodeNumber, KEYS } from '../../keeper/store/keys.js'
import { checkEquivocation, decodeEquivocation } from '../../protocol/agreement/equivocation.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { citableId } from '../../protocol/record/leaf.js'
import { LATEST } from '../../protocol/registry/history.js'
import type { Registry } from '../../protocol/registry/registry.js'
import { parseCheckpoint } from '../../protocol/tlog/checkpoint.js'
import type { Clients } from './clients.js'
import type { Host } from './host.js'
import type { World } from './world.js'

export const logSizeOf = ({ disk }: Host): number => decodeNumber(disk.get(KEYS.size)) ?? 0

/** The honest host with the longest log, of those that run. */
export function foremost({ hosts }: World): Host | undefined {
  return hosts.filter(({ isHonest, keeper }) => isHonest && keeper).sort((a, b) => logSizeOf(b) - logSizeOf(a))[0]
}

/** The honest hosts that are keepers now. */
export function serving(world: World): Host[] {
  const registry = foremost(world)?.keeper?.registry
  return world.hosts.filter(({ isHonest, name }) => isHonest && (!registry || registry.keepers.at(name, LATEST)))
}

/** What keeps the network from being at rest, if anything does. */
export function unrest(world: World, clients: Clients): string | undefined {
  const hosts = serving(world)
  if (clients.open > 0) return 'clients are still sending'
  for (const { name, keeper, disk } of hosts) {
    const status = keeper?.status()
    if (status?.state !== 'voting') return `${name} is ${status?.state ?? 'down'}`
    if (status.pending > 0)
      return `${name} holds ${status.pending} unsealed, in round ${status.round} of epoch ${status.epoch + 1}`
    if (status.epoch < world.monitor.seals.size) return `${name} is behind, at epoch ${status.epoch}`
    for (const key of disk.rows.keys()) if (/^(lack|proof)\//.test(key)) return `${name} still has ${key}`
  }
  return undefined
}

/** Everything that an honest keeper promised is sealed once, or refused with a cause that the registry bears out. */
export function checkRecord(world: World, clients: Clients, registry: Registry): void {
  const { monitor } = world
  const hosts = serving(world)
  const [first] = hosts as [Host]
  const rows = new Rows(first.disk)
  const sealed = new Set<Hex>()
  for (let index = 1; index < Math.min(...hosts.map(logSizeOf)); index++) {
    const leaf = rows.leaf(index)
    const id = citableId(leaf)
    if (id && sealed.has(id)) monitor.violate('sealed-twice', `${id} is sealed again at ${index}`)
    if (id) sealed.add(id)
    if (leaf.type !== 'entry') continue
    for (const { name, disk } of hosts) {
      const isHeld = disk.get(KEYS.payload(index)) !== undefined
      if (isHeld && registry.erasureOf(index)) monitor.violate('not-erased', `${name} holds payload ${index}`)
      if (!isHeld && !registry.erasureOf(index)) monitor.violate('lost', `${name} lacks payload ${index}`)
    }
  }
  const hasRevoked = registry.members.names().some((name) => !registry.members.at(name, LATEST))
  for (const [id, promisers] of clients.promises) {
    const bound = [...promisers].filter((host) => hosts.includes(host))
    const broken = bound.find(({ disk }) => !sealed.has(id) && !(hasRevoked && disk.get(KEYS.stranded(id))))
    if (broken) monitor.violate('lost', `${broken.name} accepted ${id}, which is not sealed`)
  }
}

/** Whatever an honest keeper cosigned is sealed, or is the one checkpoint that can be sealed next. */
export function checkDecisions({ monitor }: World): void {
  const sealed = new Set(monitor.seals.values())
  const unsealed = [...monitor.cosigned].filter(([text]) => !sealed.has(text))
  if (unsealed.length === 0) return
  const last = monitor.seals.get(monitor.seals.size)
  const end = last ? parseCheckpoint(last).size : 1
  const [, keeper] = unsealed.find(([text], i) => i > 0 || parseCheckpoint(text).size <= end) ?? []
  if (keeper)
    monitor.violate('conflicting-decisions', `${keeper} cosigned a checkpoint that other honest keepers did not`)
}

/** Returns all whom the honest keepers' proofs name. */
export function checkAccusations(world: World, registry: Registry, authors: ReadonlySet<string>): Set<string> {
  const honest = world.hosts.filter(({ isHonest }) => isHonest)
  const held = honest.flatMap(({ keeper }) => keeper?.equivocations() ?? [])
  const proofs = new Map([...world.monitor.proofs.values(), ...held].map((bytes) => [bytes.join(), bytes]))
  const accused = new Set(
    [...proofs.values()].flatMap((bytes) => checkEquivocation(decodeEquivocation(bytes), registry)),
  )
  for (const name of accused) {
    const isGuilty = authors.has(name) || world.hosts.some((host) => host.name === name && !host.isHonest)
    if (!isGuilty) world.monitor.violate('false-accusation', `a proof names ${name}`)
  }
  return accused
}
