// The responsibility error: half the l1 distance between two profiles, each scaled to sum to 1.
import { type Fraction, sizeOf } from '../../auditor-lite/causal/fraction.js'
import type { PrincipalVerdict, Verdict } from '../../auditor-lite/verdict/verdict.js'
import type { Profile } from '../oracle/truth.js'
import { sum } from '../statistics.js'

/** A profile of all zeros says that nobody is to blame. It is 0 from another such, and 1 from any other. */
export function responsibilityError(reported: Profile, truth: Profile): number {
  const [a, b] = [shares(reported), shares(truth)]
  if (a.size === 0 || b.size === 0) return a.size === b.size ? 0 : 1
  const names = new Set([...a.keys(), ...b.keys()])
  return sum([...names].map((name) => Math.abs((a.get(name) ?? 0) - (b.get(name) ?? 0)))) / 2
}

export function shares(profile: Profile): Profile {
  const graded = [...profile].filter(([, grade]) => grade > 0)
  // Summed in order of size, so that equal profiles give equal shares to the last bit.
  const total = sum(graded.map(([, grade]) => grade).sort((x, y) => x - y))
  return new Map(graded.map(([name, grade]) => [name, grade / total]))
}

export function numberOf(fraction: Fraction): number {
  return fraction === '0' ? 0 : 1 / sizeOf(fraction)
}

/** The certified lower bounds of the principals that `counts` picks. */
export function profileOf(
  { principals }: Verdict,
  counts: (principal: PrincipalVerdict) => boolean = () => true,
): Profile {
  return new Map(
    principals.filter((each) => counts(each) && each.lower !== '0').map(({ name, lower }) => [name, numberOf(lower)]),
  )
}

export function culpableProfile(verdict: Verdict): Profile {
  return profileOf(verdict, ({ finding }) => finding === 'culpable')
}
