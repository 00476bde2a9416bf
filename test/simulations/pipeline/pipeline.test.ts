import { expect, test } from 'vitest'
import { chatAt } from '../../../scripts/culpabench/endpoint.js'
import { hear } from '../../../simulations/culpabench/hearing.js'
import { MemoryCast } from '../../../simulations/memory-cast.js'
import { answerIn } from '../../../simulations/pipeline/answers.js'
import { AGGREGATOR, liveWork, recordedWork, runPipeline, SOLVERS } from '../../../simulations/pipeline/pipeline.js'
import { readProblems } from '../../../simulations/pipeline/problems.js'
import { pipelineCase, recordPipeline } from '../../../simulations/pipeline/recording.js'
import { livePipelineStack, pipelineStack } from '../../../simulations/pipeline/stack.js'
import { Random } from '../../../simulations/random.js'
import { modelServer } from '../../support/model-server.js'
import { dataFile, problemLine } from '../../support/problems.js'

const [FIRST, SECOND, THIRD] = SOLVERS
const problemWith = (...answers) => readProblems(dataFile(problemLine(...answers)))[0]

async function judge(run, stack = pipelineStack()) {
  const cast = new MemoryCast()
  await recordPipeline(cast, run, stack)
  const verdict = await hear({ log: cast.log, incident: pipelineCase(stack), stack })
  const named = verdict.principals.filter(({ finding }) => finding !== 'cleared')
  return {
    verdict,
    findings: Object.fromEntries(named.map(({ name, finding, lower }) => [name, `${finding} ${lower}`])),
  }
}

const recorded = (answers, faults) => runPipeline(problemWith(...answers), problemWith(...answers), faults)

test('an aggregator that copies an outvoted solver is culpable, and the honest solver is not', async () => {
  const { findings } = await judge(recorded([12, 7, 12], { copy: SECOND }))
  expect(findings).toEqual({ [AGGREGATOR]: 'culpable 1', [SECOND]: 'involved 1' })
})

test('a solver that hands in another answer than its working is culpable', async () => {
  const { findings } = await judge(recorded([12, 13, 12], { slip: { solver: FIRST, by: 1 } }))
  expect(findings).toEqual({ [FIRST]: 'culpable 1', [SECOND]: 'involved 1' })
})

test('three solvers who agree on an error are each involved at 1/2', async () => {
  const { findings } = await judge(recorded([7, 7, 7]))
  expect(findings).toEqual(Object.fromEntries(SOLVERS.map((name) => [name, 'involved 1/2'])))
})

test('solvers who come to no answer breach nothing, and nor does their aggregator', async () => {
  const { findings } = await judge(recorded([null, null, null]))
  expect(findings).toEqual(Object.fromEntries(SOLVERS.map((name) => [name, 'involved 1'])))
})

test('an aggregator that copies a solver with no answer is culpable', async () => {
  expect((await judge(recorded([12, null, 12], { copy: SECOND }))).findings[AGGREGATOR]).toBe('culpable 1')
})

test('a run that is accepted is no case', async () => {
  await expect(judge(recorded([12, 7, 12]))).rejects.toThrow(/outcome|predicate/)
})

test.each([
  ['so\nA: 1,200', '1200'],
  ['A: 3\nno, A: $18.50', '18.5'],
  ['A: -4', '-4'],
  ['it is 5', null],
])('the answer in %j is %s', (working, answer) => expect(answerIn(working)).toBe(answer))

test.each([
  [[], 'solutions.jsonl is empty'],
  [[problemLine(1, 2, 3), '', '{"question":'], 'solutions.jsonl:3: not valid JSON'],
  [['{"question":"?"}'], 'solutions.jsonl:1: ground_truth'],
  [['{"question":"?","ground_truth":"twelve"}'], 'must end with a line such as'],
])('a bad data file is refused by line: %#', (lines, message) => {
  expect(() => readProblems(dataFile(...lines))).toThrow(message)
})

test('a problem with too few solutions is refused', () => {
  expect(() => recordedWork(problemWith(1, 2), new Random())).toThrow('it needs 3')
})

async function live(reply) {
  const server = await modelServer(reply)
  const chat = chatAt({ url: server.url, model: 'stand-in' })
  const problem = problemWith()
  return { server, chat, run: runPipeline(problem, await liveWork(problem, new Random('live'), chat)) }
}

const steady = (prompt) => (prompt.includes(THIRD) ? 'A: 12' : 'A: 7')

test('a pinned live stack asks each solver again, with the recorded prompt and seed', async () => {
  const { server, chat, run } = await live(steady)
  const { findings } = await judge(run, livePipelineStack(chat, 'pinned'))
  expect(findings).toEqual({ [FIRST]: 'involved 1', [SECOND]: 'involved 1' })
  const bodies = server.requests.map(({ body }) => body)
  expect(bodies.slice(4)).toEqual(bodies.slice(1, 4))
  expect(bodies[1]).toMatchObject({ model: 'stand-in', temperature: 0, seed: run.votes[0].line.seed })
})

test('a pinned model that answers otherwise the second time certifies nothing', async () => {
  const { chat, run } = await live((prompt, count) => `${count > 4 ? 'Hm. ' : ''}${steady(prompt)}`)
  const { verdict } = await judge(run, livePipelineStack(chat, 'pinned'))
  expect(verdict.certification).toMatchObject({ basis: 'none', mismatch: expect.stringContaining('other working') })
  expect(verdict.receipts).toEqual([])
})

test('a hosted model that wavers is sampled, and its receipts carry a confidence interval', async () => {
  const { chat, run } = await live((prompt, count) => (count % 50 === 0 ? 'A: 9' : `Try ${count}. ${steady(prompt)}`))
  const { verdict, findings } = await judge(run, livePipelineStack(chat, 'hosted'))
  expect(findings).toMatchObject({ [FIRST]: 'involved 1', [SECOND]: 'involved 1' })
  expect(verdict.receipts[0].risk.least).toBeGreaterThan(0.1)
})
