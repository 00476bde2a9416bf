// Receipts are checked by running them again.
import { z } from 'zod'
import type { Question, Trial, VariableFinding } from '../attribution.js'
import { without } from '../search/problem.js'
import { type Change, flipping, Replayer } from '../stack/replayer.js'
import { isHeld } from '../stack/sampling.js'
import { sceneOf } from '../stack/scene.js'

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

export const receiptsSchema = z.array(z.object({ cause: ids, witness: ids, grade: z.string(), without: ids }))
type Claimed = z.infer<typeof receiptsSchema>[number]

/**
 * Says how each trial and receipt that does not come out as recorded differs. On a hosted stack, a trial may differ
 * by the samples' error.
 * @param variables as recomputed: a receipt may show another of several equal causes, but no other grade
 */
export async function checkTrials(
  question: Question,
  trials: readonly Trial[],
  receipts: readonly Claimed[] = [],
  variables: readonly VariableFinding[] = [],
): Promise<string[]> {
  const { stack, evidence, omissions } = question
  if (trials.length === 0 && receipts.length === 0) return []
  if (!stack) return ['there is no stack to run the receipts on']
  return Replayer.using(stack, sceneOf(evidence, omissions), { ...question, recorded: [] }, async (replayer) => {
    const differences: string[] = []
    for (const [i, trial] of trials.entries()) {
      const difference = await check(replayer, trial)
      if (difference) differences.push(`trial ${i + 1} ${difference}`)
    }
    const graded = new Map(variables.map((each) => [each.id, each]))
    for (const [i, receipt] of receipts.entries()) {
      const difference = await checkReceipt(replayer, receipt, graded)
      if (difference) differences.push(`receipt ${i + 1} ${difference}`)
    }
    return differences
  })
}

async function check(replayer: Replayer, trial: Trial): Promise<string | undefined> {
  const { flipped, frozen, restored } = trial
  const { runs, error } = replayer.sampling
  const stranger = notOffered(replayer, flipped, restored)
  if (stranger) return stranger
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

function notOffered(
  { session }: Replayer,
  flipped: readonly string[],
  restored: readonly string[],
): string | undefined {
  const { interventions, deviations = [] } = session
  const stranger = flipped.find((id) => !Object.hasOwn(interventions, id)) ?? without(restored, deviations)[0]
  return stranger === undefined ? undefined : `intervenes on ${stranger}, which the stack does not offer`
}

async function checkReceipt(
  replayer: Replayer,
  { cause, witness, grade, without: absent }: Claimed,
  graded: ReadonlyMap<string, VariableFinding>,
): Promise<string | undefined> {
  const flipped = [...absent, ...cause]
  const stranger = notOffered(replayer, flipped, [])
  if (stranger) return stranger
  const bystander = cause.find((id) => (graded.get(id)?.upper ?? '0') === '0')
  if (bystander !== undefined) return `names ${bystander}, which is in no cause`
  const rival = absent.find((id) => (graded.get(id)?.lower ?? '0') !== '0')
  if (rival !== undefined) return `leaves out ${rival}, which is in a cause`
  if (!cause.some((id) => graded.get(id)?.lower === grade)) return 'gives a grade that none of its members has'
  // Two samples can each lie within their error and still invent a drop, so the drop itself is sampled again.
  const answer = await replayer.answer(flipping(absent), { ...flipping(flipped), frozen: witness })
  return isHeld(answer) ? 'shows a cause that does not avert the outcome' : undefined
}
