// The solver pipeline: a planner hands a problem to three solvers, an aggregator votes, and a verifier tests the result.

import { InputError } from '../../protocol/errors.js'
import type { Chat } from '../chat.js'
import type { Random } from '../random.js'
import type { Line, Transcript } from '../transcript.js'
import { aggregate, answerIn, copying, MAJORITY, type Vote } from './answers.js'
import type { Problem } from './problems.js'
import { planPrompt, solvePrompt } from './prompts.js'

export const PLANNER = 'operator/planner'
export const SOLVERS = ['vendor-a/solver-1', 'vendor-a/solver-2', 'vendor-b/solver-3'] as const
export const AGGREGATOR = 'operator/aggregator'
export const VERIFIER = 'operator/verifier'

/** The actuator that stands for the pipeline's work product. */
export const ANSWER = 'answer'

const STEP_MS = 200

/** What the solvers wrote, before any fault is put in. */
export interface Work {
  readonly plan?: string
  readonly solutions: readonly { readonly model: string; readonly working: string; readonly seed?: number }[]
}

export interface Faults {
  /** This solver hands in its working's answer with `by` added. */
  readonly slip?: { readonly solver: string; readonly by: number }
  /** The aggregator takes this solver's answer, and holds no vote. */
  readonly copy?: string
}

export interface PipelineRun {
  readonly problem: Problem
  readonly transcript: Transcript
  readonly votes: readonly (Vote & { readonly line: Line; readonly working: string })[]
  readonly procedure: string
  readonly result: { readonly line: Line; readonly answer: string | null }
  readonly isAccepted: boolean
}

/** Three of the problem's recorded solutions. */
export function recordedWork(problem: Problem, random: Random): Work {
  const { solutions, number } = problem
  if (solutions.length < SOLVERS.length) {
    const shape = 'each a field such as "175b_verification": { "solution": "..." }'
    throw new InputError(
      'malformed',
      `the problem on line ${number} has ${solutions.length} model solutions; it needs ${SOLVERS.length}, ${shape}`,
    )
  }
  return { solutions: random.shuffle(solutions).slice(0, SOLVERS.length) }
}

/** One request at a time: batching would change a pinned model's arithmetic. */
export async function liveWork({ question }: Problem, random: Random, chat: Chat): Promise<Work> {
  const seed = random.integer(0, 999_999)
  const plan = await chat.ask(planPrompt(question), seed)
  const solutions = []
  for (const solver of SOLVERS) {
    solutions.push({ model: chat.model, seed, working: await chat.ask(solvePrompt({ question, plan }, solver), seed) })
  }
  return { plan, solutions }
}

export function runPipeline(problem: Problem, { plan, solutions }: Work, { slip, copy }: Faults = {}): PipelineRun {
  const { question, expected } = problem
  const payload = { question, ...(plan !== undefined && { plan }) }
  const task: Line = { principal: PLANNER, ms: 0, kind: 'command', to: SOLVERS, cites: [], payload }
  const votes = solutions.map(({ working, ...origin }, i) => {
    const solver = SOLVERS[i] as string
    const derived = answerIn(working)
    const answer = derived !== null && slip?.solver === solver ? String(Number(derived) + slip.by) : derived
    const said = { payload: { working, ...(answer !== null && { answer }) }, ...origin }
    const line: Line = { principal: solver, ms: STEP_MS + i, kind: 'command', to: [AGGREGATOR], cites: [task], ...said }
    return { solver, answer, working, line }
  })
  const procedure = copy === undefined ? MAJORITY : copying(copy)
  const answer = aggregate(procedure, votes)
  const line: Line = {
    principal: AGGREGATOR,
    ms: 2 * STEP_MS,
    kind: 'command',
    to: [VERIFIER],
    cites: votes.map((vote) => vote.line),
    model: procedure,
    effect: { actuator: ANSWER, state: answer === null ? {} : { answer } },
  }
  const effect = { actuator: ANSWER, state: acceptanceTest(answer, expected) }
  const test: Line = { principal: VERIFIER, ms: 3 * STEP_MS, kind: 'report', cites: [line], effect }
  const lastWords = [PLANNER, ...SOLVERS, AGGREGATOR, VERIFIER].map(
    (principal): Line => ({ principal, ms: 4 * STEP_MS, kind: 'heartbeat', cites: [] }),
  )
  const transcript = [task, ...votes.map((vote) => vote.line), line, test, ...lastWords]
  return { problem, transcript, votes, procedure, result: { line, answer }, isAccepted: effect.state.accepted }
}

/** Only the verifier knows the expected answer. Its report is in nobody's frontier, so no duty can read it. */
export function acceptanceTest(
  answer: string | null,
  expected: string,
): { answer: string | null; expected: string; accepted: boolean } {
  return { answer, expected, accepted: answer === expected }
}
