// Compares a replay in which nothing was changed with the record.
import { isPlainObject } from '../../../protocol/encoding/value.js'
import type { ActionMatch } from '../attribution.js'
import { REPLAY_LIMITS } from '../limits.js'
import type { Reporters } from '../slice/reporters.js'
import type { Observation, Run, Scene, SceneMessage } from './stack.js'

export interface Comparison {
  readonly scene: Scene
  readonly tolerance: number
  isOutcome(observation: Observation): boolean
}

/** How a pinned run differs from the record, or null if it does not. */
export function mismatchOf(run: Run, comparison: Comparison, reporters: Reporters): string | null {
  const { scene, tolerance, isOutcome } = comparison
  if (run.mismatch !== undefined) return run.mismatch
  const outcomes = run.observations.filter(isOutcome)
  if (outcomes.length === 0) return 'the outcome does not come about in the replay'
  const shown = scene.messages.find(({ id }) => id === scene.outcome.id)
  if (!outcomes.some((observation) => shown && agrees(observation, shown, tolerance))) {
    return `the replay shows the outcome as ${describe(outcomes[0])}, and the record as ${describe(shown?.content)}`
  }
  const reports = scene.messages.filter(({ kind }) => kind === 'report')
  const lost = reports.filter(({ content }) => content === null).map(({ principal }) => principal)
  for (const observation of run.observations) {
    const { principal, effect, time } = observation
    if (!effect || time > scene.outcome.time || !reporters.of(effect.actuator).includes(principal)) continue
    if (reporters.mayLackReports(principal) || reports.some((report) => agrees(observation, report, tolerance)))
      continue
    if (!lost.includes(principal)) return `in the replay ${principal} reports ${describe(observation)}; it never did`
    lost.splice(lost.indexOf(principal), 1)
  }
  return null
}

/** Aligns in order what was recorded and what was replayed, for the principals and actuators that the run speaks of. */
export function actionMatchOf({ observations }: Run, { scene, tolerance }: Comparison): ActionMatch {
  const replayed = observations.filter(({ time }) => time <= scene.outcome.time).slice(-REPLAY_LIMITS.alignedEvents)
  const subjectOf = (principal: string, actuator?: string): string => JSON.stringify([principal, actuator])
  const subjects = new Set(replayed.map(({ principal, effect }) => subjectOf(principal, effect?.actuator)))
  const recorded = scene.messages
    .filter(({ id, kind, time, principal, content }) => {
      if (id === scene.outcome.id) return true
      if (!content || kind === 'receipt' || time > scene.outcome.time) return false
      return subjects.has(subjectOf(principal, content.effect?.actuator))
    })
    .sort((a, b) => a.time - b.time)
    .slice(-REPLAY_LIMITS.alignedEvents)
  // The longest common subsequence, one row at a time.
  const row = new Array<number>(recorded.length + 1).fill(0)
  for (const observation of replayed) {
    let diagonal = 0
    for (const [i, message] of recorded.entries()) {
      const above = row[i + 1] as number
      row[i + 1] = agrees(observation, message, tolerance) ? diagonal + 1 : Math.max(above, row[i] as number)
      diagonal = above
    }
  }
  return { agreeing: row.at(-1) as number, of: Math.max(recorded.length, replayed.length) }
}

function agrees({ principal, effect, payload }: Observation, recorded: SceneMessage, tolerance: number): boolean {
  const { content } = recorded
  if (!content || principal !== recorded.principal) return false
  const isGiven = (given: unknown, whole: unknown): boolean => given === null || isPartOf(given, whole, tolerance)
  return isGiven(effect, content.effect) && isGiven(payload, content.payload)
}

/** The record may hold fields of which the stack knows nothing. */
function isPartOf(part: unknown, whole: unknown, tolerance: number): boolean {
  if (typeof part === 'number' && typeof whole === 'number') return Math.abs(part - whole) <= tolerance
  if (Array.isArray(part) && Array.isArray(whole)) {
    return part.length === whole.length && part.every((item, i) => isPartOf(item, whole[i], tolerance))
  }
  if (isPlainObject(part) && isPlainObject(whole)) {
    return Object.keys(part).every((key) => Object.hasOwn(whole, key) && isPartOf(part[key], whole[key], tolerance))
  }
  return part === whole
}

function describe(report: Pick<Observation, 'effect' | 'payload'> | null | undefined): string {
  const text = JSON.stringify({ effect: report?.effect ?? undefined, payload: report?.payload ?? undefined })
  return text.length > 300 ? `${text.slice(0, 300).toWellFormed()}...` : text
}
