// The paper's exhaustive method beside ours, on the facility's redundancy among k planners. Both start from the same
// evidence and replay on the same stack, and both must give every planner 1/k.
import { auditWithEvidence } from '../../../auditor-lite/audit.js'
import { fractionOf } from '../../../auditor-lite/causal/fraction.js'
import { openRecord } from '../../../auditor-lite/record/open-record.js'
import { attribute } from '../../../auditor-lite/replay/attribute.js'
import type { Question } from '../../../auditor-lite/replay/attribution.js'
import { flipping, Replayer } from '../../../auditor-lite/replay/stack/replayer.js'
import { sceneOf } from '../../../auditor-lite/replay/stack/scene.js'
import { redundancy } from '../../../simulations/facility/families/structures.js'
import { facilityCase, recordShift } from '../../../simulations/facility/recording.js'
import { runShift } from '../../../simulations/facility/shift.js'
import { facilityStack } from '../../../simulations/facility/stack.js'
import { MemoryCast } from '../../../simulations/memory-cast.js'
import { Random } from '../../../simulations/random.js'
import type { Benchmark } from '../benchmark.js'

const WIDTHS = [2, 8, 12, 14]
const WIDEST = 256
/** Ours is over before the compiler has warmed up, which the exhaustive method's thousands of replays see to. */
const ROUNDS = { ours: 201, widest: 7, exhaustive: 3 }

interface Result {
  readonly replays: number
  /** Those of the variables whose lower and upper bounds meet. */
  readonly grades: readonly string[]
}

interface Measure {
  readonly ms: number
  readonly replays: number
}

export const benchmark: Benchmark = async () => {
  const rows = []
  for (const k of WIDTHS) {
    const question = await questionAt(k)
    rows.push({
      k,
      ours: await measure(certify, question, k, ROUNDS.ours),
      exhaustive: await measure(exhaust, question, k, ROUNDS.exhaustive),
    })
  }
  const widest = { k: WIDEST, ours: await measure(certify, await questionAt(WIDEST), WIDEST, ROUNDS.widest) }
  const { ours, exhaustive } = rows.at(-1) as (typeof rows)[number]
  return {
    ratio: exhaustive.ms / ours.ms,
    target: 100,
    rows: [...rows, widest],
    replaysWithin4kPlus10: [...rows, widest].every((row) => row.ours.replays <= 4 * row.k + 10),
    widestOverExhaustiveAt14: widest.ours.ms / exhaustive.ms,
  }
}

async function questionAt(width: number): Promise<Question> {
  const cast = new MemoryCast()
  const shift = runShift(redundancy(new Random('engine benchmark'), { width, form: 'dispatched' }))
  await recordShift(cast, shift)
  const record = await openRecord(cast.log.network, [cast.log])
  return (await auditWithEvidence(record, facilityCase(shift.plan), facilityStack())).question
}

/** The median of the rounds. */
async function measure(
  method: (question: Question) => Promise<Result>,
  question: Question,
  k: number,
  rounds: number,
): Promise<Measure> {
  const measures: Measure[] = []
  for (let round = 0; round < rounds; round++) {
    const start = performance.now()
    const { replays, grades } = await method(question)
    measures.push({ ms: performance.now() - start, replays })
    const shared = grades.filter((grade) => grade === fractionOf(k)).length
    if (shared !== k) throw new Error(`${method.name} gave 1/${k} to ${shared} of the ${k} planners`)
  }
  return measures.sort((a, b) => a.ms - b.ms)[rounds >> 1] as Measure
}

async function certify(question: Question): Promise<Result> {
  const { variables, certification } = await attribute(question)
  const { grading, certificates, repairs } = certification.replays
  const grades = variables.flatMap(({ lower, upper }) => (lower === upper ? [lower] : []))
  return { replays: grading + certificates + repairs, grades }
}

/** Replays every set of commands, each after its subsets. It is spared the sets that hold a cause, and all witnesses. */
function exhaust(question: Question): Promise<Result> {
  const scene = sceneOf(question.evidence, question.omissions)
  return Replayer.using(facilityStack(), scene, question, async ({ session, comparison }) => {
    const ids = Object.keys(session.interventions)
    const sizes = ids.map(() => Infinity)
    const causes: number[] = []
    let replays = 0
    for (let set = 0; set < 2 ** ids.length; set++) {
      if (causes.some((cause) => (cause & set) === cause)) continue
      const flipped = ids.filter((_, i) => (set >> i) & 1)
      const { observations } = await session.run({ ...flipping(flipped), sample: 0 })
      replays++
      if (observations.some(comparison.isOutcome)) continue
      causes.push(set)
      for (const [i, size] of sizes.entries()) if ((set >> i) & 1) sizes[i] = Math.min(size, flipped.length)
    }
    return { replays, grades: sizes.map(fractionOf) }
  })
}
