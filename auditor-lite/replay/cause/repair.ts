// Repair advice: the smallest changes that avert the harm in the world as it was, with every backup left in place.
import type { Repair, Trial } from '../attribution.js'
import { REPLAY_LIMITS } from '../limits.js'
import { minimalSubset } from '../search/minimal-subset.js'
import { without } from '../search/problem.js'
import { idsOf, type Variable } from '../slice/variables.js'
import { type Change, flipping, type Replayer } from '../stack/replayer.js'
import type { Search } from './certify.js'
import type { Roles } from './completions.js'

export async function repairsOf(
  replayer: Replayer,
  { world, findings }: Search,
  { retired, lost }: Roles,
): Promise<{ repairs: Repair[]; trials: Trial[] }> {
  const changeOf = (variables: readonly Variable[]): Change => flipping([...lost, ...idsOf(variables)])
  const averts = async (variables: readonly Variable[]): Promise<boolean> =>
    (await replayer.answer(changeOf([]), changeOf(variables))) === 'averted'
  const backups = without(retired, world.variables)
  // Nobody can freeze the real world, so a cause that needs a witness is no repair.
  const causes = findings.causes.filter(({ witness, needed }) => witness.length === 0 && needed.length > 0)
  const repairs: Repair[] = []
  const trials: Trial[] = []
  const { budget, stack } = replayer
  await budget.attempt(stack.budget ?? REPLAY_LIMITS.repairTrials[stack.kind], async () => {
    const recorded = (await replayer.result(changeOf([]))).severity
    for (const { members } of causes.toSorted((a, b) => a.size - b.size).slice(0, REPLAY_LIMITS.repairs)) {
      const cause = members.map((member) => world.variables[member] as Variable)
      const changed = [...cause, ...(await minimalSubset(backups, (subset) => averts([...cause, ...subset])))]
      if (!(await averts(changed))) continue
      const trial = replayer.trialOf(changeOf(changed))
      const severityAverted = recorded === null ? null : recorded - (trial.severity ?? 0)
      repairs.push({ changes: changed.map(describe), severityAverted })
      trials.push(trial)
    }
  })
  repairs.sort((a, b) => (b.severityAverted ?? 0) - (a.severityAverted ?? 0) || a.changes.length - b.changes.length)
  return { repairs, trials }
}

function describe({ id, principal, kind, becomes }: Variable): Repair['changes'][number] {
  return { id, principal, change: kind === 'omission' ? 'send' : becomes === 'absent' ? 'withhold' : 'correct' }
}
