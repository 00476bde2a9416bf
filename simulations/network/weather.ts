import { faultsToleratedBy } from '../../protocol/registry/founding.js'
import type { Host } from './host.js'
import { CALM, TRAFFIC, type Traffic, type Weather } from './mesh.js'
import type { World } from './world.js'

/** One spell of trouble on the network. */
export function drawWeather(world: World): Weather {
  const { random, hosts } = world
  const someHosts = (percent: number): Set<Host> => new Set(hosts.filter(() => random.chance(percent)))
  const noise = {
    ...CALM,
    loss: random.pick([0, 0, 5, 15, 35]),
    duplication: random.pick([0, 0, 20]),
    delayMs: random.pick([8, 8, 60, 300, 1_200]),
  }
  const partition = (): Weather => {
    const side = someHosts(40)
    return { ...noise, isCut: (a, b) => side.has(a) !== side.has(b) }
  }
  const missingLink = (): Weather => {
    const ends = new Set(random.shuffle(hosts).slice(0, 2))
    return { ...noise, isCut: (a, b) => ends.has(a) && ends.has(b) }
  }
  const starvation = (): Weather => {
    const starved = new Map(TRAFFIC.map((traffic) => [traffic, someHosts(random.pick([0, 25, 75]))]))
    return { ...noise, starves: (traffic, to) => starved.get(traffic)?.has(to) === true }
  }
  return random.pick([() => noise, partition, missingLink, starvation, () => splitDecision(world)])()
}

/**
 * The hardest case for agreement. Some keepers see no proposal, and the precommits of some others reach only each
 * other. Those few then decide, while the rest go on to later rounds in which a blind keeper proposes something else.
 */
export function splitDecision({ random, hosts, network }: World): Weather {
  const few = faultsToleratedBy(network.keepers.length)
  const shuffled = random.shuffle(hosts)
  const lucky = new Set(shuffled.slice(0, few))
  const blind = new Set(shuffled.slice(few, 2 * few))
  const starves = (traffic: Traffic, to: Host, from: Host): boolean => {
    if (traffic === 'proposal') return blind.has(to)
    if (traffic === 'precommit') return lucky.has(from) && !lucky.has(to)
    return traffic === 'request'
  }
  return { ...CALM, starves }
}
