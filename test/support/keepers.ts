// Real keepers on the simulator's virtual clock, in calm weather unless a test makes it otherwise.
import { expect } from 'vitest'
import { equalBytes } from '../../protocol/encoding/bytes.js'
import { unrest } from '../../simulations/network/checks.js'
import { Clients } from '../../simulations/network/clients.js'
import { CALM } from '../../simulations/network/mesh.js'
import { World } from '../../simulations/network/world.js'

export async function startKeepers(count = 4, limits = {}) {
  const world = new World(1, count, limits)
  const clients = new Clients(world)
  const { timeline, hosts, mesh } = world
  const net = {
    world,
    clients,
    hosts,
    timeline,
    keeper: (i = 0) => hosts[i].keeper,
    submit: (batch, i = 0) => timeline.settle(hosts[i].keeper.submit(batch)),
    lookup: (ids, i = 0, wait = undefined) => timeline.settle(hosts[i].keeper.lookup(ids, wait)),
    /** Returns the log indexes. */
    async seal(batch, i = 0) {
      const { results } = await net.submit(batch, i)
      expect(results.filter(({ status }) => status === 'refused')).toEqual([])
      const standings = await net.lookup(
        results.map(({ id }) => id),
        i,
        { ms: 60_000 },
      )
      expect(standings.filter(({ status }) => status !== 'sealed')).toEqual([])
      return standings.map(({ index }) => index)
    },
    enact: (...changes) => net.seal([clients.motion(changes, hosts[0].keeper.registry)]),
    report: (author = 'k0/a', draft = {}) => clients.sign(author, { kind: 'report', payload: 'reading', ...draft }),
    async until(holds) {
      expect(await timeline.until(holds, 120_000, 10), String(holds)).toBe(true)
    },
    /** Until every keeper votes, holds nothing unsealed and has the latest seal. */
    async rest() {
      await timeline.until(() => !unrest(world, clients), 120_000, 10)
      expect([unrest(world, clients), world.monitor.violations]).toEqual([undefined, []])
    },
    async restart(i) {
      hosts[i].restart(1)
      await net.until(() => hosts[i].keeper)
    },
    /** Cuts these keepers off from the rest; with none, heals. */
    isolate(...side) {
      const isIn = (host) => side.includes(hosts.indexOf(host))
      mesh.weather = { ...CALM, isCut: (a, b) => isIn(a) !== isIn(b) }
    },
  }
  for (const host of hosts) host.start()
  await net.until(() => hosts.every(({ keeper }) => keeper))
  await net.seal([clients.enrolment()])
  await net.rest()
  return net
}

export function flipBit(bytes, at = bytes.length - 1) {
  return Uint8Array.from(bytes).with(at, bytes[at] ^ 1)
}

export function holdsBytes(storage, bytes) {
  return [...storage.rows.values()].some((value) => Buffer.from(value).includes(Buffer.from(bytes)))
}

/** The keys whose values differ. */
export function differences(a, b) {
  const keys = new Set([...a.rows.keys(), ...b.rows.keys()])
  return [...keys].filter((key) => !(a.get(key) && b.get(key) && equalBytes(a.get(key), b.get(key))))
}
