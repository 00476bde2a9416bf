// The pipeline's replay stack. It finds the roles by following citations back from the verifier's report. A flipped
// solver gives the answer that the verifier expected, a flipped aggregator holds the declared vote, and the planner,
// whose reference conduct is to pass the problem on, stays as it is.
import { z } from 'zod'
import type {
  Intervention,
  ReplaySession,
  ReplayStack,
  Run,
  Scene,
  SceneMessage,
} from '../../auditor-lite/replay/stack/stack.js'
import { stackDigest } from '../../auditor-lite/replay/stack/stack-digest.js'
import type { Value } from '../../protocol/encoding/value.js'
import { InputError } from '../../protocol/errors.js'
import type { Chat } from '../chat.js'
import { aggregate, answerIn, isProcedure, MAJORITY } from './answers.js'
import { ANSWER, acceptanceTest } from './pipeline.js'
import { solvePrompt } from './prompts.js'

export const PIPELINE = 'solver-pipeline'
const LIVE_PIPELINE = 'solver-pipeline-live'
const VERSION = 1

const testSchema = z.object({ expected: z.string() })
const taskSchema = z.object({ question: z.string(), plan: z.string().optional() })
const resultSchema = z.object({ answer: z.string() })
const solutionSchema = z.object({ working: z.string(), answer: z.string().optional() })

/** Gives the working that a solver writes when it is asked again. */
type Solve = (solver: SceneMessage, task: SceneMessage | undefined, sample: number) => Promise<string | undefined>

/** Takes each solver's working from the record. */
export function pipelineStack(parameters: Value = null): ReplayStack {
  if (parameters !== null) throw new InputError('malformed', `the ${PIPELINE} stack takes no parameters`)
  const digest = stackDigest(PIPELINE, VERSION, null)
  const open = async (scene: Scene): Promise<ReplaySession> => openSession(scene, async () => undefined)
  return { name: PIPELINE, digest, kind: 'pinned', monotone: false, open }
}

/** Asks the model again, with the recorded prompt and seed. The endpoint is the auditor's choice, never the record's. */
export function livePipelineStack(chat: Chat, kind: ReplayStack['kind']): ReplayStack {
  const digest = stackDigest(LIVE_PIPELINE, VERSION, { model: chat.model, kind })
  const open = async (scene: Scene): Promise<ReplaySession> => {
    // No intervention changes a solver's prompt, so one answer for each sample serves them all.
    const asked = new Map<string, string>()
    return openSession(scene, async ({ id, principal, content }, task, sample) => {
      const problem = taskSchema.safeParse(task?.content?.payload).data
      if (!problem) return undefined
      const key = `${id} ${kind === 'hosted' ? sample : 0}`
      if (!asked.has(key)) asked.set(key, await chat.ask(solvePrompt(problem, principal), content?.seed ?? 0))
      return asked.get(key)
    })
  }
  return { name: LIVE_PIPELINE, digest, kind, monotone: false, open }
}

interface Roles {
  readonly test: SceneMessage
  readonly expected: string
  readonly aggregator: SceneMessage
  readonly solvers: readonly SceneMessage[]
  readonly task: SceneMessage | undefined
}

function openSession(scene: Scene, solve: Solve): ReplaySession {
  const roles = rolesIn(scene)
  const { aggregator, solvers, task } = roles
  const offered = [aggregator, ...solvers, ...(task ? [task] : [])]
  return {
    interventions: Object.fromEntries(offered.map(({ id }) => [id, 'reference'])),
    deviations: [],
    run: (intervention) => replay(roles, intervention, solve),
    close: async () => {},
  }
}

function rolesIn({ messages, outcome }: Scene): Roles {
  const citedBy = (citer: SceneMessage | undefined): SceneMessage[] =>
    (citer?.cites ?? []).flatMap((id) => messages.filter((message) => message.id === id && message.kind === 'command'))
  const test = messages.find(({ id }) => id === outcome.id)
  const expected = testSchema.safeParse(test?.content?.effect?.state).data?.expected
  const [aggregator] = citedBy(test)
  const solvers = citedBy(aggregator)
  const votes = solvers.map(({ principal }) => ({ solver: principal, answer: null }))
  if (
    !test ||
    expected === undefined ||
    !aggregator ||
    (aggregator.content && !isProcedure(aggregator.content.model ?? '', votes))
  ) {
    const shape = "a verifier's report with the expected answer, citing an aggregator that names its procedure"
    throw new InputError('wrong-stack', `the ${PIPELINE} stack needs ${shape}. Name the stack that fits this incident.`)
  }
  return { test, expected, aggregator, solvers, task: citedBy(solvers[0])[0] }
}

async function replay(roles: Roles, { flipped, frozen, sample }: Intervention, solve: Solve): Promise<Run> {
  const { test, expected, aggregator, solvers, task } = roles
  const votes = []
  const drifted = []
  for (const solver of solvers) {
    const recorded = solutionSchema.safeParse(solver.content?.payload).data
    let answer = flipped.includes(solver.id) ? expected : (recorded?.answer ?? null)
    if (recorded && !flipped.includes(solver.id) && !frozen.includes(solver.id)) {
      const working = (await solve(solver, task, sample)) ?? recorded.working
      if (working !== recorded.working) drifted.push(solver.principal)
      // A solver that did not go by its working would not go by a new one either.
      if (answer === answerIn(recorded.working)) answer = answerIn(working)
    }
    votes.push({ solver: solver.principal, answer })
  }
  const given = resultSchema.safeParse(aggregator.content?.effect?.state).data?.answer ?? null
  const procedure = flipped.includes(aggregator.id) ? MAJORITY : (aggregator.content?.model ?? MAJORITY)
  const answer = frozen.includes(aggregator.id) ? given : aggregate(procedure, votes)
  const effect = { actuator: ANSWER, state: acceptanceTest(answer, expected) }
  return {
    observations: [{ principal: test.principal, time: test.time, effect, payload: null }],
    changed: answer === given || flipped.includes(aggregator.id) ? [] : [aggregator.id],
    ...(drifted.length > 0 && { mismatch: `asked again, the model wrote other working for ${drifted.join(' and ')}` }),
  }
}
