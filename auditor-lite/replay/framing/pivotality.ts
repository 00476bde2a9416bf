// The events that blame-shift certificates explain: "this principal's lower bound is at least r", as a function of
// which deviations are put back to their reference policies (Supplementary Note 3).

import { searchExhaustively } from '../search/exhaustive.js'
import { NotMonotone } from '../search/monotone.js'
import { type Findings, numbered, without } from '../search/problem.js'
import { type Certifier, changeIn, idsAt, searchWorld, type World } from '../search/world.js'
import type { Variable } from '../slice/variables.js'
import { OutOfBudget } from '../stack/budget.js'
import type { Replayer } from '../stack/replayer.js'
import type { Answer } from '../stack/sampling.js'

/** `averted` when the event no longer holds. */
export type Event = (restored: readonly string[]) => Promise<Answer>

/** That the victim is in a cause of the outcome no larger than `size`. */
export function pivotalForOutcome(certifier: Certifier, realised: World, victim: string, size: number): Event {
  const variables = rivalsOf(realised.variables, victim, size)
  return remembered(async (restored) => {
    const world = { without: without(realised.without, restored), restored, variables }
    const outcome = await certifier.replayer.answer(changeIn(realised), changeIn(world))
    if (outcome === 'averted' || outcome === 'unclear') return outcome
    const findings = await searchWorld(certifier, world, size).catch((error: unknown) => {
      if (!(error instanceof NotMonotone)) throw error
      return searchWorld({ ...certifier, isMonotone: false }, world, size)
    })
    return reaches(findings, variables, victim, size)
  })
}

/** That the victim's deviation is in a cause of `event` no larger than `size`: the same construction, one order up. */
export function pivotalForEvent(
  replayer: Replayer,
  event: Event,
  deviations: readonly Variable[],
  victim: string,
  size: number,
): Event {
  return remembered(async (restored) => {
    const answer = await event(restored)
    if (answer === 'averted' || answer === 'unclear') return answer
    const selectors = rivalsOf(deviations, victim, size).filter(({ id }) => !restored.includes(id))
    const findings = await searchDeviations(replayer, (more) => event([...restored, ...more]), selectors, size)
    return reaches(findings, selectors, victim, size)
  })
}

/** Pivotality is not monotone in the deviations, whatever the stack is. No selector depends on another: no witness. */
export function searchDeviations(
  { budget }: Replayer,
  event: Event,
  variables: readonly Variable[],
  ceiling = Infinity,
): Promise<Findings> {
  const acts = numbered(variables.map(({ act }) => act))
  return searchExhaustively({ acts, ceiling, budget, test: (flipped) => event(idsAt({ variables }, flipped)) })
}

/** A cause of size 1 is one act, so only the victim's own variables can be in it. */
function rivalsOf(variables: readonly Variable[], victim: string, size: number): readonly Variable[] {
  return size === 1 ? variables.filter(({ principal }) => principal === victim) : variables
}

function reaches(findings: Findings, variables: readonly Variable[], victim: string, size: number): Answer {
  const own = [...variables.keys()].filter((number) => variables[number]?.principal === victim)
  if (own.some((number) => findings.provedSize(number) <= size)) return 'held'
  if (own.every((number) => findings.leastSize(number) > size)) return 'averted'
  if (!findings.isFinished) throw new OutOfBudget()
  return 'unclear'
}

function remembered(event: Event): Event {
  const answers = new Map<string, Answer>()
  return async (restored) => {
    const key = restored.toSorted().join()
    if (!answers.has(key)) answers.set(key, await event(restored))
    return answers.get(key) as Answer
  }
}
