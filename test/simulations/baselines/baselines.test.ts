import { expect, test } from 'vitest'
import { chatAt } from '../../../scripts/culpabench/endpoint.js'
import { shapley, singleSite } from '../../../simulations/baselines/counterfactual.js'
import { JUDGES } from '../../../simulations/baselines/judges.js'
import { attributeByStructure, attributeWithModel, rolesIn } from '../../../simulations/baselines/structural.js'
import { redundancy } from '../../../simulations/facility/families/structures.js'
import { runShift } from '../../../simulations/facility/shift.js'
import { reexecuteShift } from '../../../simulations/oracle/facility.js'
import { Random } from '../../../simulations/random.js'
import { modelServer } from '../../support/model-server.js'

test('on redundancy, single-site sees only the enablers, and Shapley gives each planner a twelfth', () => {
  const incident = reexecuteShift(runShift(redundancy(new Random('baselines'))))
  expect([...singleSite(incident).keys()].sort()).toEqual(['operator/dispatcher', 'operator/scheduler'])
  expect(Object.fromEntries(shapley(incident))).toEqual({
    'vendor-a/planner': 1 / 12,
    'vendor-b/planner': 1 / 12,
    'operator/dispatcher': 5 / 12,
    'operator/scheduler': 5 / 12,
  })
})

const traceWith = (blunder) => ({
  task: 'Count the bolts.',
  steps: Array.from({ length: 7 }, (_, i) => ({ agent: `agent-${i}`, text: i === blunder ? 'BLUNDER' : 'fine' })),
})

/** Finds the marked step in whatever part of the trace it is shown. */
function attentive(prompt) {
  const step = /Step (\d+), by \S+ BLUNDER/.exec(prompt)?.[1]
  if (prompt.includes('Answer: YES')) return step ? 'Answer: no... **Answer:** Yes' : 'Answer: NO'
  const middle = /before step (\d+)/.exec(prompt)?.[1]
  if (middle) return `Half: ${step ? (Number(step) < Number(middle) ? 'FIRST' : 'SECOND') : 'NONE'}`
  return `Step: ${step ?? 'NONE'}`
}

test.each(Object.keys(JUDGES))('%s finds any step that its model points to, or nobody', async (name) => {
  const chat = chatAt({ url: (await modelServer(attentive)).url, model: 'stand-in' })
  for (const blunder of [0, 1, 3, 4, 6, null]) expect(await JUDGES[name](traceWith(blunder), chat)).toBe(blunder)
})

test.each(['I would rather not say.', 'Step: 99'])('a judge whose model says %j names nobody', async (reply) => {
  const chat = chatAt({ url: (await modelServer(() => reply)).url, model: 'stand-in' })
  for (const judge of Object.values(JUDGES)) expect(await judge(traceWith(2), chat)).toBeNull()
})

test('the endpoint gets the key, is asked again when busy, and its refusals are passed on', async () => {
  const replies = [
    { status: 429, body: '', headers: { 'retry-after': '0' } },
    'hello',
    { status: 404, body: '{"error":{"message":"no such model"}}' },
    { status: 200, body: '<html>' },
  ]
  const server = await modelServer((_, count) => replies[count - 1])
  const chat = chatAt({ url: `${server.url}/`, model: 'stand-in', apiKey: 'sesame' })
  expect(await chat.ask('hi', 0)).toBe('hello')
  expect(server.requests[1]).toMatchObject({ path: '/v1/chat/completions', authorization: 'Bearer sesame' })
  await expect(chat.ask('hi', 0)).rejects.toThrow('no such model')
  await expect(chat.ask('hi', 0)).rejects.toThrow('did not answer with a chat completion')
})

const linked = (...steps) => ({
  task: 'Count the bolts.',
  steps: steps.map(([agent, text, to = []], i) => ({ agent, text, to, cites: i === 0 ? [] : [i - 1] })),
})
const BROKEN_CODE = linked(
  ['p', 'Count the bolts.'],
  ['q', 'Please count.', ['r']],
  ['r', 'I will write code.'],
  ['r', '```count()```'],
  ['s', 'NameError: count is not defined'],
)

test('the structural attributor passes over conduits, and blames the author of code that failed', () => {
  expect(Object.fromEntries(rolesIn(BROKEN_CODE))).toEqual({
    p: 'requester',
    q: 'coordinator',
    r: 'worker',
    s: 'executor',
  })
  expect(attributeByStructure(BROKEN_CODE)).toBe(3)
  expect(attributeByStructure(linked(['q', 'Count.', ['r']], ['t', '3'], ['r', '4'], ['r', '5']))).toBe(2)
})

test('with a model, the structural attributor tells it the roles and breaches', async () => {
  const server = await modelServer((prompt) =>
    prompt.includes('Step 3 may breach') && prompt.includes('q is a coordinator') ? 'Step: 2' : '',
  )
  expect(await attributeWithModel(BROKEN_CODE, chatAt({ url: server.url, model: 'stand-in' }))).toBe(2)
})
