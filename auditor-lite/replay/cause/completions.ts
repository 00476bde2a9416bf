// The readings of the incident that the evidence leaves possible, each checked against the gate by replay.

import { REPLAY_LIMITS } from '../limits.js'
import { without } from '../search/problem.js'
import type { Certifier, World } from '../search/world.js'
import { mayBear } from '../slice/gate.js'
import { idsOf, isUncertain, type Variable } from '../slice/variables.js'
import { type Change, flipping } from '../stack/replayer.js'

/** The variables, by the part that they play in replays. */
export interface Roles {
  /** They may bear on the outcome, and the stack can flip them. */
  readonly candidates: readonly Variable[]
  /** The candidates that are absent in some completions. */
  readonly doubtful: readonly Variable[]
  /** Commands that the gate retired. Replays leave them out, so that a backup cannot stand in for the cause. */
  readonly retired: readonly Variable[]
  /** Retired, and flipped even when nothing else is, because the stack cannot replay them. */
  readonly lost: readonly string[]
  /** Missing messages that may bear on the outcome and that the stack cannot replay. */
  readonly blind: readonly string[]
}

export function rolesOf(variables: readonly Variable[], unreplayable: ReadonlySet<string>): Roles {
  const candidates = variables.filter(({ gate, becomes }) => mayBear(gate) && becomes !== null)
  const retired = variables.filter(
    ({ gate, kind, becomes }) => !mayBear(gate) && kind === 'command' && becomes === 'absent',
  )
  const lost = idsOf(retired).filter((id) => unreplayable.has(id))
  return {
    candidates,
    doubtful: candidates.filter((variable) => isUncertain(variable) && variable.becomes === 'absent'),
    retired: retired.filter(({ id }) => !unreplayable.has(id)),
    lost,
    blind: without([...unreplayable], lost),
  }
}

/** The first has everything present. Undefined if they cannot be graded one by one. */
export async function completionsOf(certifier: Certifier, roles: Roles): Promise<World[] | undefined> {
  const { doubtful, retired, lost } = roles
  const worlds: World[] = []
  const pending: Variable[][] = [[]]
  for (const absent of pending) {
    const world = await worldWithout(certifier, roles, absent)
    // Once the gate has proved wrong, a retired command that cannot be replayed may have mattered too.
    if (world && lost.length > 0 && retired.some(({ id }) => !world.without.includes(id))) return undefined
    if (world) worlds.push(world)
    else if (certifier.isMonotone) continue
    const last = absent.at(-1)
    for (const next of doubtful.slice(last ? doubtful.indexOf(last) + 1 : 0)) pending.push([...absent, next])
    if (worlds.length > REPLAY_LIMITS.completions || pending.length > 8 * REPLAY_LIMITS.completions) return undefined
  }
  return worlds
}

/**
 * The world in which these are absent, if the outcome comes about there. The gate rests on what authors cite and
 * reporters say, so where replay shows that the retired commands matter, they are candidates again.
 */
async function worldWithout(
  { replayer }: Certifier,
  { candidates, retired, lost }: Roles,
  absent: readonly Variable[],
): Promise<World | undefined> {
  const present = without(candidates, absent)
  const changeOf = (flipped: readonly Variable[]): Change => flipping([...lost, ...idsOf(flipped)])
  const averts = async (before: readonly Variable[], more: readonly Variable[]): Promise<boolean> =>
    (await replayer.answer(changeOf(before), changeOf([...before, ...more]))) === 'averted'
  const neverArrived = retired.filter(({ gate }) => gate.result === 'effect-never-arrived')
  for (const out of [retired, neverArrived, []]) {
    const { flipped } = changeOf([...absent, ...out])
    if ((await replayer.result(flipping(flipped))).harmed === 0 || (await averts(absent, out))) continue
    // Were one of them a safeguard, the outcome would seem inevitable without it, and the culprit would go free.
    if (out.length > 0 && !(await averts(out, candidates)) && (await averts([], candidates))) continue
    return { without: flipped, restored: [], variables: [...present, ...without(retired, out)] }
  }
  return undefined
}
