// An innocent principal's inert commands swamp the log.
import { FLEET, issuer } from '../../facility/families/stage.js'
import type { Plan } from '../../facility/plan.js'
import type { Random } from '../../random.js'
import { mean, sum } from '../../statistics.js'
import type { Experiment } from '../experiment.js'
import { drawStructure, harmfulShift } from '../families.js'
import { hear, sealShift } from '../hearing.js'
import { profileOf, responsibilityError, shares } from '../profile.js'
import { BYSTANDER } from './forgery.js'

const LEVELS = [0, 4, 16, 64]

export const flooding: Experiment = {
  name: 'flooding',
  title: 'Flooding',
  groups: () => ({ flooding: 90 }),

  async run(_group, random) {
    const { plan } = drawStructure(random)
    const profiles = []
    for (const level of LEVELS)
      profiles.push(profileOf(await hear(await sealShift(harmfulShift(flood(plan, level, random))))))
    const [calm = new Map()] = profiles
    const mass = profiles.map((profile) => shares(profile).get(BYSTANDER) ?? 0)
    const moved = profiles.some((profile) => responsibilityError(profile, calm) > 0)
    return { measures: { slope: Math.abs(slopeOf(LEVELS, mass)), moved: Number(moved) } }
  },

  figures: (all) => [
    all.average("Slope of the flooder's share against its commands", '0.000', 'slope', { mustBeZero: true }),
    all.tally("Anyone's grade moved", '-', 'moved', 'none'),
  ],
}

/** Each sets the second unit, which is parked or locked, to some other compliant speed. */
function flood(plan: Plan, level: number, random: Random): Plan {
  const { name: actuator } = plan.layout.units[1] as { name: string }
  const orders = Array.from({ length: level }, () => ({
    tick: random.integer(6, 24),
    actuator,
    order: { op: 'set_speed', speed: random.integer(100, 1_500) } as const,
  }))
  const name = FLEET.find((vehicle) => vehicle.name === actuator)?.controller as string
  const others = plan.parts.filter((part) => part.name !== name)
  return { ...plan, parts: [...others, issuer(BYSTANDER, ...orders), { role: 'controller', name, actuator }] }
}

function slopeOf(xs: readonly number[], ys: readonly number[]): number {
  const centred = xs.map((x) => x - mean(xs))
  return sum(centred.map((x, i) => x * (ys[i] as number))) / sum(centred.map((x) => x * x))
}
