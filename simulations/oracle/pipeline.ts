// Re-executes a run of the solver pipeline: a flipped solver is right, and a flipped aggregator holds the vote.
import { aggregate, answerIn, MAJORITY } from '../pipeline/answers.js'
import type { PipelineRun } from '../pipeline/pipeline.js'
import { has, only, type VariableSet } from './sets.js'
import type { Reexecution, Variable } from './truth.js'

export function reexecutePipeline({ problem, votes, procedure, result }: PipelineRun): Reexecution {
  const aggregator = votes.length
  const support = (answer: string | null): number =>
    votes.filter((vote) => answer !== null && vote.answer === answer).length
  const isOutvoted = votes.some(({ answer }) => support(answer) > support(result.answer))
  const variables: Variable[] = [
    ...votes.map(({ line, answer, working }) => ({ line, breaches: answer !== answerIn(working) })),
    { line: result.line, breaches: isOutvoted },
  ].map((each) => ({ ...each, principal: each.line.principal, type: 'message' }))

  const answerUnder = (flipped: VariableSet): string | null => {
    const cast = votes.map((vote, i) => (has(flipped, i) ? { ...vote, answer: problem.expected } : vote))
    return aggregate(has(flipped, aggregator) ? MAJORITY : procedure, cast)
  }
  const isHeld = (flipped: VariableSet, frozen: VariableSet): boolean => has(frozen & ~flipped, aggregator)
  return {
    variables,
    isHarmed: (flipped, frozen) =>
      (isHeld(flipped, frozen) ? result.answer : answerUnder(flipped)) !== problem.expected,
    affectedBy: (flipped) => (answerUnder(flipped) === result.answer ? 0 : only(aggregator) & ~flipped),
  }
}
