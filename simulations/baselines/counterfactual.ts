// The published counterfactual methods. They may re-execute the incident as often as they like, but they act only on
// commands that were sent: an omission is no step of a trace, and they know of no duty.
import { everySet, has, only, sizeOf, type VariableSet } from '../oracle/sets.js'
import type { Profile, Reexecution } from '../oracle/truth.js'

/** CAR and CausalFlow: a principal scores if changing one of its commands, alone, averts the harm. */
export function singleSite(incident: Reexecution): Profile {
  const decisive = sitesOf(incident).filter(({ flip }) => !incident.isHarmed(flip, 0))
  return new Map(decisive.map(({ principal }) => [principal, 1]))
}

/** Exact Shapley values in the game where a coalition of commands is worth 1 if it does the harm without the rest. */
export function shapley(incident: Reexecution): Profile {
  const sites = sitesOf(incident)
  const coalitions = everySet(sites.length)
  const worth = coalitions.map((coalition) => {
    const flipped = sites.reduce((set, { flip }, i) => (has(coalition, i) ? set : set | flip), 0)
    return Number(incident.isHarmed(flipped, 0))
  })
  const orderings = (size: number): number => factorial(size) * factorial(sites.length - 1 - size)
  const profile = new Map<string, number>()
  for (const [i, { principal }] of sites.entries()) {
    let total = 0
    for (const coalition of coalitions) {
      const gain = (worth[coalition | only(i)] as number) - (worth[coalition] as number)
      if (gain !== 0) total += gain * orderings(sizeOf(coalition))
    }
    profile.set(principal, (profile.get(principal) ?? 0) + total / factorial(sites.length))
  }
  // A principal that on balance works against the harm gets no blame.
  return new Map([...profile].filter(([, value]) => value > 0))
}

function sitesOf({ variables }: Reexecution): { principal: string; flip: VariableSet }[] {
  return variables.flatMap(({ principal, type, line }, i) =>
    type === 'message' && line.kind === 'command' ? [{ principal, flip: only(i) }] : [],
  )
}

function factorial(n: number): number {
  return n <= 1 ? 1 : n * factorial(n - 1)
}
