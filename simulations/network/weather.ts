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
 * The hardest case for agreement: a proposal misses some keepers, and a few of the votes miss others, so that one
 * keeper may decide while the rest go on to later rounds and cannot ask what they missed.
 */
function splitDecision({ random, hosts }: World): Weather {
  const [lucky, ...others] = random.shuffle(hosts)
  const blind = new Set(others.slice(0, Math.floor((hosts.length - 1) / 3)))
  const starves = (traffic: Traffic, to: Host): boolean => {
    if (traffic === 'proposal') return blind.has(to) && random.chance(70)
    if (traffic === 'precommit') return to !== lucky && random.chance(20)
    return traffic === 'request'
  }
  return { ...CALM, starves }
}
