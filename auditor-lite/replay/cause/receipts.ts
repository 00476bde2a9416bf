import { fractionOf } from '../../causal/fraction.js'
import type { Receipt, Trial } from '../attribution.js'
import type { Cause } from '../search/problem.js'
import { changeIn, idsAt } from '../search/world.js'
import type { Replayer } from '../stack/replayer.js'
import { riskOf } from '../stack/sampling.js'
import type { Reading } from './certify.js'

/** For each variable with a lower bound above 0, the cause that sets the bound, and the trial that shows it. */
export async function receiptsOf(
  replayer: Replayer,
  readings: readonly Reading[],
): Promise<{ receipts: Receipt[]; trials: Trial[] }> {
  const receipts: Receipt[] = []
  const trials: Trial[] = []
  const shown = new Set<Cause>()
  for (const id of readings[0]?.provedSizes.keys() ?? []) {
    const sizeIn = (reading: Reading): number => reading.provedSizes.get(id) ?? Infinity
    const weakest = readings.reduce((a, b) => (sizeIn(b) > sizeIn(a) ? b : a))
    if (!weakest.search) continue
    const { world, findings } = weakest.search
    const cause = findings.causeOf(world.variables.findIndex((variable) => variable.id === id))
    if (!cause || shown.has(cause)) continue
    shown.add(cause)
    const change = changeIn(world, cause.members, cause.witness)
    const [before, after] = [await replayer.result(changeIn(world)), await replayer.result(change)]
    receipts.push({
      cause: idsAt(world, cause.members),
      witness: cause.witness,
      grade: fractionOf(sizeIn(weakest)),
      without: world.without,
      risk: replayer.stack.kind === 'hosted' ? riskOf(before.harmed, after.harmed, replayer.sampling) : null,
    })
    trials.push(replayer.trialOf(change, idsAt(world, cause.members)))
  }
  return { receipts, trials }
}
