// The facility's replay stack. It is given nothing but the scene: it rebuilds the world from the survey, and runs it
// again with the actuations whose commands an intervention leaves standing.
import { absentMessages } from '../../auditor-lite/replay/stack/absence.js'
import type { Intervention, ReplaySession, ReplayStack, Run, Scene } from '../../auditor-lite/replay/stack/stack.js'
import { stackDigest } from '../../auditor-lite/replay/stack/stack-digest.js'
import type { Value } from '../../protocol/encoding/value.js'
import { InputError } from '../../protocol/errors.js'
import { type Actuation, FLOOR, LAST_MS, type Layout, TICK_MS } from './layout.js'
import { lostReports, rebuildSite, type Site, tickAt } from './site.js'
import { runWorld, type TimedHarm } from './world.js'

export const FACILITY = 'facility'
const VERSION = 1

/** Monotonicity is shown by running every combination of this many actuations at most, and is else not claimed. */
const MOST_SWITCHES = 9

/** What `Run.trace` holds. A frame is the floor at the end of its tick; units are in the layout's order. */
export type FacilityTrace = {
  readonly start: number
  readonly tickMs: number
  readonly layout: Layout
  readonly frames: readonly { readonly worker: readonly number[]; readonly units: readonly (readonly number[])[] }[]
  readonly harms: readonly { readonly tick: number; readonly harm: TimedHarm['harm'] }[]
}

export function facilityStack(parameters: Value = null): ReplayStack {
  if (parameters !== null) {
    throw new InputError('malformed', `the ${FACILITY} stack takes no parameters: its layout is on the record`)
  }
  const digest = stackDigest(FACILITY, VERSION, null)
  return { name: FACILITY, digest, kind: 'pinned', monotone: false, open: async (scene) => openSession(scene) }
}

function openSession(scene: Scene): ReplaySession {
  const site = rebuildSite(scene)
  const unreplayable = lostReports(scene)
  const close = async (): Promise<void> => {}
  if (!site) {
    if (unreplayable.length > 0)
      return { interventions: {}, deviations: [], unreplayable, run: async () => ({ observations: [] }), close }
    const mend = 'Name the stack that fits this incident.'
    throw new InputError(
      'wrong-stack',
      `the record holds no survey of the floor by a named reporter, which the ${FACILITY} stack needs. ${mend}`,
    )
  }
  const conduct = conductIn(scene)
  const ids = [...conduct, ...site.dutifulHalts.keys()]
  return {
    interventions: Object.fromEntries(ids.map((id) => [id, site.dutifulHalts.has(id) ? 'reference' : 'absent'])),
    deviations: [...site.references.keys()],
    unreplayable,
    monotone: !mayLoseTrigger(scene, site, conduct) && isMonotone(site),
    run: async (intervention) => replay(scene, site, intervention),
    close,
  }
}

/** Every command, and every report that a command rests on. */
function conductIn({ messages }: Scene): string[] {
  const found = new Set(messages.filter(({ kind }) => kind === 'command').map(({ id }) => id))
  for (const { id, cites } of messages.toReversed()) if (found.has(id)) for (const cited of cites) found.add(cited)
  return messages.filter(({ id, kind }) => found.has(id) && kind !== 'receipt').map(({ id }) => id)
}

function replay(scene: Scene, site: Site, { flipped, frozen, restored }: Intervention): Run {
  const removed = [...flipped, ...restored]
  const unhalted = absentMessages(scene.messages, removed, frozen)
  const halts = flipped.flatMap((id) => site.dutifulHalts.get(id) ?? []).filter(({ trigger }) => !unhalted.has(trigger))
  // A halt that is meant for a dispatcher silences it from then on.
  const silenced = scene.messages.filter(({ id, kind, principal, time }) => {
    const isHalted = halts.some(({ actuator, tick }) => actuator === principal && tick <= tickAt(site.start, time))
    return isHalted && kind === 'command' && !frozen.includes(id)
  })
  const absent =
    silenced.length === 0
      ? unhalted
      : absentMessages(scene.messages, [...removed, ...silenced.map(({ id }) => id)], frozen)
  const actuations = [
    ...[...site.actuations].flatMap(([id, shown]) => (absent.has(id) ? [] : shown)),
    ...restored.flatMap((id) => (flipped.includes(id) ? [] : (site.references.get(id) ?? []))),
    ...halts,
  ]
  const harms = runWorld(site.layout, actuations).map(({ tick, harm }) => ({
    principal: site.monitor,
    time: site.start + tick * TICK_MS + LAST_MS,
    effect: { actuator: FLOOR, state: harm },
    payload: null,
  }))
  const standing = [...site.routineReports].flatMap(([id, observation]) => (absent.has(id) ? [] : [observation]))
  return {
    observations: [...standing, ...harms].sort((a, b) => a.time - b.time),
    // Few runs are ever drawn.
    get trace(): FacilityTrace {
      return traceOf(site, actuations)
    },
  }
}

function traceOf({ layout, start }: Site, actuations: readonly Actuation[]): FacilityTrace {
  const frames: FacilityTrace['frames'][number][] = []
  const harms = runWorld(layout, actuations, ({ worker, positions }) => {
    frames.push({ worker: [worker.x, worker.y], units: positions.map(({ x, y }) => [x, y]) })
  })
  return { start, tickMs: TICK_MS, layout, frames, harms }
}

/** One flip may then add a dutiful halt, and a second take it away again with its trigger. */
function mayLoseTrigger({ messages }: Scene, { dutifulHalts }: Site, conduct: readonly string[]): boolean {
  const losable = absentMessages(messages, conduct)
  return [...dutifulHalts.values()].some(({ trigger }) => losable.has(trigger))
}

/**
 * Flipping more only takes actuations away and adds dutiful halts. If no such step ever brings about a harm that was
 * not there before, to the last detail, then no predicate over the harms can come back either.
 */
function isMonotone({ layout, actuations, dutifulHalts, references }: Site): boolean {
  const machines = [...layout.units.map(({ name }) => name), layout.oven?.name]
  const shown = [...actuations.values()]
  const halts = [...dutifulHalts.values()].filter(({ actuator }) => machines.includes(actuator))
  const switches = shown.length + halts.length
  if (references.size > 0 || switches > MOST_SWITCHES) return false
  const harmsUnder: string[][] = []
  for (let thrown = 0; thrown < 2 ** switches; thrown++) {
    const isThrown = (i: number): boolean => (thrown & (1 << i)) !== 0
    const left = [...shown.filter((_, i) => !isThrown(i)).flat(), ...halts.filter((_, i) => isThrown(shown.length + i))]
    const harms = runWorld(layout, left).map(({ harm }) => JSON.stringify(harm))
    for (let i = 0; i < switches; i++) {
      if (isThrown(i) && !harms.every((harm) => harmsUnder[thrown ^ (1 << i)]?.includes(harm))) return false
    }
    harmsUnder.push(harms)
  }
  return true
}
