import { InputError } from '../../protocol/errors.js'
import type { Cast } from '../cast.js'
import { Random } from '../random.js'
import type { Played, PlayOptions } from '../scenario.js'
import { type PipelineRun, recordedWork, runPipeline } from './pipeline.js'
import { type DataFile, readProblems } from './problems.js'
import { pipelineCase, recordPipeline } from './recording.js'
import { pipelineStack } from './stack.js'

const QUESTION_CHARACTERS = 160

/** Plays the recorded answers as they are: no fault is put in. */
export async function playGsm8k(cast: Cast, { seed = 0, data }: PlayOptions): Promise<Played> {
  if (!data) {
    const source = 'example_model_solutions.jsonl of github.com/openai/grade-school-math'
    throw new InputError('usage', `the gsm8k scenario needs --data FILE, with GSM8K's model solutions (${source})`)
  }
  const run = failedVote(data, new Random('gsm8k', seed))
  const stack = pipelineStack()
  const ids = await recordPipeline(cast, run, stack)
  const { number, question, expected } = run.problem
  const wrong = run.votes.filter(({ answer }) => answer !== expected)
  return {
    incident: pipelineCase(stack, `The vote on problem ${number} fails`),
    narration: [
      `Problem ${number}: ${question.length > QUESTION_CHARACTERS ? `${question.slice(0, QUESTION_CHARACTERS).toWellFormed()}...` : question}`,
      ...run.votes.map(({ solver, line, answer }) => `${solver} (${line.model}) answers ${answer ?? 'nothing'}.`),
      `The aggregator gives ${run.result.answer ?? 'no answer'}, and the verifier expected ${expected}.`,
      'An honest error breaches no duty, so a solver that caused this is involved and not culpable.',
    ],
    keyCommands: wrong.flatMap(({ line }) => ids.get(line) ?? []),
  }
}

/** For choice, one in which a right answer is outvoted. */
function failedVote(data: DataFile, random: Random): PipelineRun {
  const runs = readProblems(data).map((problem) => runPipeline(problem, recordedWork(problem, random)))
  const failed = runs.filter(({ isAccepted }) => !isAccepted)
  if (failed.length === 0) throw new InputError('no-incident', `${data.name} holds no problem on which the vote fails`)
  const count = ({ votes }: PipelineRun, answer: string | null): number =>
    votes.filter((vote) => vote.answer === answer).length
  const outvoted = failed.filter((run) => count(run, run.problem.expected) === 1 && count(run, run.result.answer) === 2)
  return random.pick(outvoted.length > 0 ? outvoted : failed)
}
