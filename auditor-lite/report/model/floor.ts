// Runs to draw on a floor plan. Any pinned stack whose `Run.trace` has this form gets one; lengths are millimetres.
import { z } from 'zod'
import type { Audit } from '../../audit.js'
import type { Receipt } from '../../replay/attribution.js'
import { Replayer } from '../../replay/stack/replayer.js'
import { sceneOf } from '../../replay/stack/scene.js'
import type { Verdict } from '../../verdict/verdict.js'
import { REPORT_LIMITS } from '../limits.js'

const pointSchema = z.tuple([z.number(), z.number()])
const traceSchema = z.object({
  start: z.number(),
  tickMs: z.number().positive(),
  layout: z.object({
    units: z.array(z.object({ name: z.string() })),
    zones: z.array(z.object({ left: z.number(), right: z.number(), bottom: z.number(), top: z.number() })),
  }),
  frames: z.array(z.object({ worker: pointSchema, units: z.array(pointSchema) })).min(1),
  harms: z.array(z.object({ tick: z.int().min(0) })),
})
export type Trace = z.infer<typeof traceSchema>

export interface FloorRun {
  readonly trace: Trace
  readonly harmed: boolean
}

export interface Floor {
  readonly recorded: FloorRun
  readonly altered: readonly (FloorRun & { readonly receipt: Receipt })[]
}

export async function floorOf({ verdict, question }: Audit): Promise<Floor | null> {
  const { stack, evidence, omissions } = question
  if (stack?.kind !== 'pinned' || verdict.certification.basis === 'none') return null
  return Replayer.using(stack, sceneOf(evidence, omissions), question, async ({ session }) => {
    const run = async (flipped: readonly string[], frozen: readonly string[]): Promise<FloorRun | null> => {
      const offered = flipped.filter((id) => Object.hasOwn(session.interventions, id))
      const ran = await session.run({ flipped: offered, frozen, restored: [], sample: 0 })
      const trace = traceSchema.safeParse(ran.trace).data
      if (!trace || trace.frames.length * (trace.layout.units.length + 1) > REPORT_LIMITS.floorPositions) return null
      return { trace, harmed: ran.observations.some((each) => question.isOutcome(each)) }
    }
    const retired = verdict.variables.flatMap(({ id, gate }) => (gate.result === 'effect-never-arrived' ? id : []))
    const recorded = await run(retired, [])
    if (!recorded?.harmed) return null
    const altered: Floor['altered'][number][] = []
    for (const receipt of telling(verdict)) {
      const each = await run([...receipt.cause, ...receipt.without], receipt.witness)
      if (each) altered.push({ ...each, receipt })
    }
    return { recorded, altered }
  })
}

/** Those that hold a breach come first. */
function telling({ receipts, principals }: Verdict): Receipt[] {
  const breaching = new Set(principals.flatMap(({ breaches }) => breaches.map(({ id }) => id)))
  const blame = ({ cause }: Receipt): number => cause.filter((id) => breaching.has(id)).length / cause.length
  const distinct = new Map(receipts.map((receipt) => [receipt.cause.toSorted().join(), receipt]))
  return [...distinct.values()].sort((a, b) => blame(b) - blame(a)).slice(0, REPORT_LIMITS.floorRuns)
}
