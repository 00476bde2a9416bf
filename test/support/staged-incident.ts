// Small incidents, written line by line, signed, sealed and read back through the real record.
import { gather } from '../../auditor-lite/record/evidence/gather.js'
import { openRecord } from '../../auditor-lite/record/open-record.js'
import { attribute } from '../../auditor-lite/replay/attribute.js'
import type { Attribution, Question } from '../../auditor-lite/replay/attribution.js'
import { unloaded } from '../../auditor-lite/replay/slice/gate.js'
import { absentMessages } from '../../auditor-lite/replay/stack/absence.js'
import type { ReplaySession, ReplayStack } from '../../auditor-lite/replay/stack/stack.js'
import type { Draft } from '../../protocol/record/stream.js'
import type { Change } from '../../protocol/registry/motion.js'
import { MemoryCast } from '../../simulations/memory-cast.js'
import { MemoryLog } from '../../simulations/memory-log.js'

export interface Line extends Partial<Omit<Draft, 'cites'>> {
  name: string
  /** Within `operator/`. By default, the line's own name. */
  by?: string
  /** Names of earlier lines. A command that cites none cites its mandate. */
  cites?: string[]
  /** Signed and never sealed, which leaves a gap in its author's stream. */
  withheld?: boolean
}

export const HARM = { actuator: 'arm', state: { harm: true } }

export function command(name: string, more: Partial<Line> = {}): Line {
  return { name, effect: { actuator: 'arm', state: { order: name } }, ...more }
}

/** The robot's report that a command took effect, or with a null state that it took none. */
export function took(name: string, state: { order: string } | null = { order: name }, more: Partial<Line> = {}): Line {
  return { name: `${name}!`, by: 'robot', kind: 'report', cites: [name], effect: { actuator: 'arm', state }, ...more }
}

export function harm(cites: string[], needs: Draft['needs'] = 'all'): Line {
  return { name: 'harm', by: 'robot', kind: 'report', cites, needs, effect: HARM }
}

/** Commands that each take effect, with the outcome declared to need so many of them. */
export function sideBySide(names: string[], needs: Draft['needs']): Line[] {
  const reports = names.map((name) => `${name}!`)
  return [...names.flatMap((name) => [command(name), took(name)]), harm(reports, needs)]
}

export interface World {
  /** Whether the line is on, once absence has run along the declared citations. */
  on(name: string): boolean
  flipped: Set<string>
  frozen: Set<string>
  restored: Set<string>
  sample: number
}

export interface StackTraits extends Partial<Pick<ReplayStack, 'kind' | 'monotone' | 'samples' | 'alpha' | 'budget'>> {
  /** Lines that the stack cannot intervene on. */
  fixed?: string[]
  deviations?: string[]
  /** Whether it cannot replay a missing message. */
  isBlind?: boolean
  severity?(world: World): number
}

export type Staged = Awaited<ReturnType<typeof stage>>

export async function stage(
  lines: Line[],
  { seed = 0, reporters = { arm: ['robot'] } as Record<string, string[]>, changes = [] as Change[] } = {},
) {
  const cast = new MemoryCast(new MemoryLog({ seed }))
  const { log } = cast
  const authorOf = (line: Line) => `operator/${line.by ?? line.name}`
  const authors = [...lines.map(authorOf), ...Object.values(reporters).flatMap((names) => names.map(operator))]
  await cast.prepare(Object.fromEntries(authors.map((name) => [name, 'Work.'])), [
    ...Object.entries(reporters).map(
      ([actuator, names]): Change => ({ type: 'reporters', actuator, names: names.map(operator) }),
    ),
    ...changes,
  ])
  const ids = new Map<string, string>()
  const idOf = (name: string) => ids.get(name) ?? name
  let time = cast.now()
  let outcomeTime = 0
  for (const line of lines) {
    const { name, kind = 'command', cites = [] } = line
    const cited = kind === 'command' && cites.length === 0 ? [cast.mandateOf(authorOf(line))] : cites.map(idOf)
    const draft = { ...line, kind, cites: cited }
    time += 10
    if (name === 'harm') outcomeTime = time
    if (line.withheld) log.sign(authorOf(line), draft, time)
    else ids.set(name, await cast.send(authorOf(line), draft, time))
  }
  await cast.settle(time + 10_000)
  const names = new Map([...ids].map(([name, id]) => [id, name]))
  const nameOf = (id: string) => names.get(id) ?? id
  const indexOf = (name: string) => log.indexOf(idOf(name)) as number

  async function evidence(deleted: string[] = []) {
    const bodies = deleted.map((name) => [indexOf(name), log.bodies.get(indexOf(name)) as Uint8Array] as const)
    for (const [index] of bodies) log.bodies.delete(index)
    const record = await openRecord(log.network, [log])
    const outcome = { id: idOf('harm'), index: indexOf('harm'), time: outcomeTime }
    const reach = { epoch: record.head.number, outcome, from: 0, to: time, before: 0, after: 0, maxEntries: 1e6 }
    const gathered = await gather(record, reach, (sofar) => ({ bodies: unloaded(sofar), aftermath: false }))
    for (const [index, body] of bodies) log.bodies.set(index, body)
    return gathered
  }

  /** A stack that knows the truth, whatever the authors declared. */
  function stack(isHarmed: (world: World) => boolean, traits: StackTraits = {}): ReplayStack {
    const { kind = 'pinned', monotone = true, fixed = [], deviations = [], isBlind, severity, ...sampling } = traits
    const named = (list: readonly string[]) => new Set(list.map(nameOf))
    const open: ReplayStack['open'] = async ({ messages, omissions }): Promise<ReplaySession> => ({
      interventions: Object.fromEntries(
        [...messages.filter((message) => message.kind === 'command'), ...omissions]
          .filter(({ id }) => !fixed.includes(nameOf(id)))
          .map(({ id }) => [id, names.has(id) ? 'absent' : 'reference']),
      ),
      deviations: deviations.map(idOf),
      ...(!isBlind && { unreplayable: [] }),
      async run({ flipped, frozen, restored, sample }) {
        const absent = absentMessages(messages, flipped, frozen)
        const on = (name: string) =>
          !absent.has(idOf(name)) && (!ids.has(name) || messages.some(({ id }) => id === idOf(name)))
        const world = { on, flipped: named(flipped), frozen: named(frozen), restored: named(restored), sample }
        const seen = { principal: 'operator/robot', time: outcomeTime }
        const measures = severity ? [{ ...seen, effect: null, payload: severity(world) }] : []
        return { observations: [...(isHarmed(world) ? [{ ...seen, effect: HARM, payload: null }] : []), ...measures] }
      },
      close: async () => {},
    })
    return { name: 'truth', digest: '0'.repeat(64), kind, monotone, ...sampling, open }
  }

  async function question(
    replay: ReplayStack | null,
    { deleted, ...more }: Partial<Question> & { deleted?: string[] } = {},
  ): Promise<Question> {
    return {
      evidence: more.evidence ?? (await evidence(deleted)),
      omissions: [],
      stack: replay,
      margin: 0.1,
      isOutcome: ({ effect }) => (effect?.state as { harm?: boolean } | null)?.harm === true,
      severityOf: ({ payload }) => (typeof payload === 'number' ? payload : null),
      ...more,
    }
  }

  async function ask(...args: Parameters<typeof question>) {
    const attribution = await attribute(await question(...args))
    const by = <T>(read: (finding: Attribution['variables'][number]) => T): Record<string, T> =>
      Object.fromEntries(attribution.variables.map((finding) => [nameOf(finding.id), read(finding)]))
    return {
      ...attribution,
      grades: by(spell),
      declared: by(({ declared }) => spell(declared)),
      gates: by(({ gate }) => gate.result),
      finding: by((finding) => finding),
      shares: Object.fromEntries([...attribution.principals].map(([name, each]) => [name.split('/')[1], spell(each)])),
    }
  }

  return { log, idOf, nameOf, evidence, stack, question, ask }
}

function operator(name: string) {
  return `operator/${name}`
}

/** `1/2` for a grade, and `1/2..1` for an interval. */
export function spell({ lower, upper }: { lower: string; upper: string }) {
  return lower === upper ? lower : `${lower}..${upper}`
}
