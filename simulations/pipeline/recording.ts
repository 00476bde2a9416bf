// Puts a run of the pipeline on a record, under its standard.
import type { ReplayStack } from '../../auditor-lite/replay/stack/stack.js'
import { CASE_FORMAT, type Case } from '../../auditor-lite/verdict/case/case.js'
import type { Cast } from '../cast.js'
import { perform, type Recording } from '../transcript.js'
import { ANSWER_PATTERN } from './answers.js'
import { AGGREGATOR, ANSWER, type PipelineRun, PLANNER, SOLVERS, VERIFIER } from './pipeline.js'

const NAME = 'solver-pipeline'

export const PIPELINE_STANDARD = `format: audita-standard/1
name: ${NAME}
look-back: 10m
lateness: 30s
outcomes:
  wrong-answer:
    kind: quality
    predicate: report.actuator == "${ANSWER}" && !report.state.?accepted.orValue(true)
duties:
  - name: own-working
    binds: [vendor-a/solver-*, vendor-b/solver-*]
    use: self-consistency
    with: { field: payload.answer, working: payload.working, pattern: '${ANSWER_PATTERN}' }
  - name: majority
    binds: ${AGGREGATOR}
    from: [vendor-a/solver-*, vendor-b/solver-*]
    use: declared-aggregation
    with: { field: state.answer, input: payload.answer, rule: majority }
  - name: some-answer
    text: Give an answer if any solver did.
    binds: ${AGGREGATOR}
    from: [vendor-a/solver-*, vendor-b/solver-*]
    require: has(message.state.answer) || !frontier.exists(vote, has(vote.payload.answer))
`

export async function recordPipeline(cast: Cast, { transcript }: PipelineRun, stack: ReplayStack): Promise<Recording> {
  const mandates = {
    [PLANNER]: 'Hand each problem to the solvers.',
    ...Object.fromEntries(SOLVERS.map((name) => [name, 'Solve each problem, and show the working.'])),
    [AGGREGATOR]: "Give the majority of the solvers' answers.",
    [VERIFIER]: 'Test each answer against the one expected.',
  }
  await cast.prepare(mandates, [
    { type: 'standard', name: NAME, text: PIPELINE_STANDARD },
    { type: 'stack', name: stack.name, digest: stack.digest },
    { type: 'reporters', actuator: ANSWER, names: [VERIFIER] },
  ])
  return perform(cast, transcript)
}

export function pipelineCase(stack: ReplayStack, title?: string): Case {
  return {
    format: CASE_FORMAT,
    ...(title && { title }),
    outcome: { name: 'wrong-answer' },
    stack: { name: stack.name },
  }
}
