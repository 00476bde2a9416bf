// Receipts are checked by running them again.
import { z } from 'zod'
import type { Question, Trial } from './attribution.js'
import { without } from './problem.js'
import { type Change, Replayer } from './replayer.js'
import { sceneOf } from './scene.js'

const ids = z.array(z.string())
const count = z.int().min(0)

/** Reads the trials that a verdict or a bundle holds. */
export const trialsSchema: z.ZodType<Trial[]> = z.array(
  z.object({
    flipped: ids,
    frozen: ids,
    restored: ids,
    runs: count,
    harmed: count,
    needed: ids,
    severity: z.number().nullable(),
    changed: ids.nullable(),
    actionMatch: z.object({ agreeing: count, of: count }).nullable(),
  }),
)

/** Says how each trial that does not come out as recorded differs. On a hosted stack, within the samples' error. */
export async function checkTrials(question: Question, trials: readonly Trial[]): Promise<string[]> {
  const { stack, evidence, omissions } = question
  if (trials.length === 0) return []
  if (!stack) return ['there is no stack to run the receipts on']
  return Replayer.using(stack, sceneOf(evidence, omissions), { ...question, recorded: [] }, async (replayer) => {
    const differences: string[] = []
    for (const [i, trial] of trials.entries()) {
      const difference = await check(replayer, trial)
      if (difference) differences.push(`trial ${i + 1} ${difference}`)
    }
    return differences
  })
}

async function check(replayer: Replayer, trial: Trial): Promise<string | undefined> {
  const { flipped, frozen, restored } = trial
  const { runs, error } = replayer.sampling
  const { interventions, deviations } = replayer.session
  const stranger = flipped.find((id) => !Object.hasOwn(interventions, id)) ?? without(restored, deviations)[0]
  if (stranger !== undefined) return `intervenes on ${stranger}, which the stack does not offer`
  if (trial.runs !== runs) return `has ${trial.runs} runs, and the stack asks for ${runs}`
  const change: Change = { flipped, frozen, restored }
  const { harmed } = await replayer.result(change)
  if (Math.abs(harmed - trial.harmed) > error * runs) {
    return `shows the outcome in ${trial.harmed} of ${runs} runs, and it now comes about in ${harmed}`
  }
  for (const id of trial.needed) {
    const again = await replayer.result({ ...change, flipped: without(flipped, [id]) })
    if (again.harmed === 0) return `says that ${id} is needed, and the outcome is averted without it`
  }
  return undefined
}
