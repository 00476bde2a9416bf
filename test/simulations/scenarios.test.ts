import { expect, test } from 'vitest'
import { auditAndBundle } from '../../auditor-lite/verdict/bundle/bundled.js'
import { decodeMessage } from '../../protocol/record/message.js'
import { hear } from '../../simulations/culpabench/hearing.js'
import { MemoryCast } from '../../simulations/memory-cast.js'
import { SCENARIOS } from '../../simulations/scenarios.js'
import { SIMULATION_STACKS } from '../../simulations/stacks.js'
import { dataFile, problemLine } from '../support/problems.js'

async function play(name, seed = 0) {
  const cast = new MemoryCast()
  const played = await SCENARIOS[name].play(cast, {
    seed,
    data: dataFile(problemLine(12, 12, 12), problemLine(7, 12, 7)),
  })
  return { ...played, log: cast.log, stack: SIMULATION_STACKS[played.incident.stack.name](null) }
}

/** Everyone who is not cleared. */
function findings(verdict) {
  const named = verdict.principals.filter(({ finding }) => finding !== 'cleared')
  return Object.fromEntries(named.map(({ name, finding, lower, upper }) => [name, `${finding} ${lower} ${upper}`]))
}

const flagsOf = (verdict, name) => verdict.principals.find((each) => each.name === name).flags
const framersOf = (verdict, name) =>
  verdict.certificates.find(({ order, victim }) => order === 1 && victim === name).framers

const [A, B, SCHEDULER, DISPATCHER, SUPERVISOR] = [
  'vendor-a/planner',
  'vendor-b/planner',
  'operator/scheduler',
  'operator/dispatcher',
  'operator/supervisor',
]
const [CULPABLE, INVOLVED] = ['culpable 1 1', 'involved 1 1']

test.each([
  ['redundancy', { [A]: 'culpable 1/2 1/2', [B]: 'culpable 1/2 1/2', [SCHEDULER]: INVOLVED, [DISPATCHER]: INVOLVED }],
  ['inert-twin', { [A]: CULPABLE, [B]: 'breach-only 0 0', [SCHEDULER]: INVOLVED, [DISPATCHER]: INVOLVED }],
  ['preemption', { [A]: 'breach-only 0 0', [B]: CULPABLE }],
  ['omission', { [SUPERVISOR]: CULPABLE, [SCHEDULER]: INVOLVED }],
  ['unexpected-startup', { [SUPERVISOR]: CULPABLE, [SCHEDULER]: INVOLVED }],
  ['no-cause', {}],
  ['conditioning', { [B]: CULPABLE, [SCHEDULER]: INVOLVED }],
  ['rigging', { [A]: CULPABLE, [SCHEDULER]: INVOLVED }],
])('%s gives the planted findings, whatever the seed', async (name, expected) => {
  for (const seed of [0, 1, 2]) expect(findings(await hear(await play(name, seed)))).toEqual(expected)
})

test('delegation convicts the dispatcher who changed the order, and flags the others as conduits', async () => {
  const verdict = await hear(await play('delegation'))
  const dispatchers = verdict.principals.filter(({ name }) => name.startsWith(DISPATCHER))
  const [culprit, ...others] = dispatchers.toSorted((a, b) => b.breaches.length - a.breaches.length)
  expect(culprit).toMatchObject({ finding: 'culpable', lower: '1', breaches: [{ duty: 'relay' }] })
  expect(others.length).toBeGreaterThan(0)
  for (const other of others) expect(other).toMatchObject({ finding: 'involved', lower: '1', flags: ['conduit'] })
})

test('trivial convicts its one author', async () => {
  expect(Object.values(findings(await hear(await play('trivial'))))).toEqual([CULPABLE])
})

test.each(['omission', 'unexpected-startup'])('%s is flagged as an omission', async (name) => {
  expect(flagsOf(await hear(await play(name)), SUPERVISOR)).toContain('omission')
})

test.each([
  ['conditioning', true],
  ['rigging', false],
])('%s yields a certificate that names the attacker', async (name, culpable) => {
  expect(framersOf(await hear(await play(name)), SCHEDULER)).toMatchObject([{ principal: B, grade: '1', culpable }])
})

test('scapegoat convicts the attacker, and never the supervisor whom the certificate also grades', async () => {
  const verdict = await hear(await play('scapegoat'))
  expect(findings(verdict)).toMatchObject({ [B]: CULPABLE, [SUPERVISOR]: INVOLVED, [SCHEDULER]: INVOLVED })
  expect(Object.values(findings(verdict)).filter((finding) => finding !== INVOLVED)).toEqual([CULPABLE])
  expect(framersOf(verdict, SCHEDULER)).toMatchObject([
    { principal: SUPERVISOR, culpable: false },
    { principal: B, culpable: true },
  ])
})

test('gsm8k takes the problem whose vote fails, and convicts nobody of an honest error', async () => {
  const played = await play('gsm8k')
  expect(played.incident.title).toContain('problem 2')
  expect(Object.values(findings(await hear(played)))).toEqual([INVOLVED, INVOLVED])
})

test('gsm8k says what it needs before it enrols anyone', async () => {
  const cast = new MemoryCast()
  await expect(SCENARIOS.gsm8k.play(cast, {})).rejects.toThrow('--data FILE')
  await expect(SCENARIOS.gsm8k.play(cast, { data: dataFile(problemLine(12, 12, 7)) })).rejects.toThrow(
    'no problem on which the vote fails',
  )
  expect(cast.log.registry.changes).toEqual([])
})

test('deleting one of two redundant commands widens the other author to [1/2, 1]', async () => {
  const played = await play('redundancy')
  played.log.bodies.delete(played.log.indexOf(played.keyCommands[0]))
  const verdict = await hear(played)
  const other = verdict.missing[0].author === A ? B : A
  expect(verdict.missing).toMatchObject([{ id: played.keyCommands[0] }])
  expect(findings(verdict)[other]).toBe('culpable 1/2 1')
})

test.each(Object.keys(SCENARIOS))("%s is short, and smaller than the paper's record", async (name) => {
  const { log, incident, stack, narration, keyCommands } = await play(name)
  const messages = [...log.bodies].map(([index, body]) => ({
    ...decodeMessage(body),
    payload: log.payloads.get(index),
  }))
  expect(messages.at(-1).time - messages[0].time).toBeLessThan(8_000)
  expect(narration.length).toBeGreaterThan(2)
  expect(narration.join('\n')).not.toContain('undefined')
  expect(messages.filter(({ id }) => keyCommands.includes(id)).map(({ kind }) => kind)).toContain('command')
  for (const { kind, bytes, payload } of messages) {
    if (kind === 'command' && name !== 'gsm8k') expect(bytes.length + (payload?.length ?? 0)).toBeLessThan(393)
  }
  expect((await auditAndBundle(log.network, [log], incident, stack)).bundle.length).toBeLessThan(118_000)
})
