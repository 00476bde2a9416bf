// Incidents that were built to convict a compliant principal, or to let a culprit go.
import { describe, expect, test } from 'vitest'
import { equationsStack } from '../../../auditor-lite/replay/stack/equations-stack.js'
import { signNext } from '../../../protocol/record/stream.js'
import {
  A,
  B,
  CASE,
  citationStack,
  HALT,
  Incident,
  MONITOR,
  of,
  row,
  SENSOR,
  SPEED,
  SUPERVISOR,
  standardOf,
  warned,
} from '../../support/incident.js'

const LONG_AGO = -60_000

/** Signs at any place of the author's stream, and for any time. */
function signAt({ log, start }: Incident, author, seq, time, draft) {
  return log.submit(signNext(log.identity(author), { seq: seq - 1, time: 0 }, draft, start + time))
}

describe('a backdated receipt', () => {
  test('does not take a trigger out of the window', async () => {
    const incident = new Incident({ duties: [HALT], principals: [A, SENSOR, SUPERVISOR] })
    const motion = incident.command(A, 100, { speed: 1 })
    incident.acknowledge(SUPERVISOR, LONG_AGO, incident.report(SENSOR, 1_000, { person: true }, { to: [SUPERVISOR] }))
    incident.heartbeat(SUPERVISOR, 1_700)
    incident.harm(2_500, [motion])
    expect(row(await incident.judge(SUPERVISOR))).toBe('undetermined 0..1 late unacknowledged')
  })

  test('does not take a vote out of the frontier unnoticed', async () => {
    const largest = { name: 'max', binds: [A], use: 'declared-aggregation' }
    const incident = new Incident({
      duties: [{ ...largest, with: { field: 'payload.answer', rule: 'max' } }],
      principals: [A, B, SENSOR],
    })
    const liked = incident.report(B, 100, { answer: 1 }, { to: [A] })
    incident.acknowledge(A, LONG_AGO, incident.report(SENSOR, 100, { answer: 9 }, { to: [A] }))
    incident.harm(900, [incident.send(A, 300, { kind: 'command', cites: [liked], payload: { answer: 1 } })])
    expect(await incident.judge(A)).toMatchObject({ finding: 'undetermined', duties: [{ status: 'not-evaluable' }] })
  })
})

describe('a stream that began before all that the audit reads', () => {
  test.each([
    ['is stuck, after a long silence', false, 'undetermined'],
    ['was never signed, as its heartbeats show', true, 'culpable'],
  ])('the receipt of an approval %s', async (_, hasHeartbeats, finding) => {
    const review = { name: 'review', binds: [A], use: 'review-before-issue' }
    const incident = new Incident({ duties: [{ ...review, with: { approval: 'has(input.payload.approves)' } }] })
    incident.heartbeat(A, 100)
    if (hasHeartbeats) for (let time = 1_000; time < 40_000; time += 1_500) incident.heartbeat(A, time)
    const approval = incident.report(B, 40_000, { approves: true }, { to: [A] })
    if (!hasHeartbeats) incident.log.sign(A, { kind: 'receipt', cites: [approval] }, incident.at(40_100))
    incident.harm(41_500, [incident.command(A, 40_200, { speed: 1 })])
    expect((await incident.judge(A)).finding).toBe(finding)
  })

  test.each([
    ['receipt', undefined],
    ['command', 'earlier.exists(m, has(m.state.halt))'],
  ])('a second %s at one of its old places undoes no omission', async (kind, unless) => {
    const incident = new Incident({
      duties: [{ ...HALT, with: { ...HALT.with, unless } }],
      principals: [A, SENSOR, SUPERVISOR],
    })
    for (let time = 0; time < 40_000; time += 1_500) incident.heartbeat(SUPERVISOR, time)
    const motion = incident.command(A, 40_100, { speed: 1 })
    const trigger = incident.report(SENSOR, 41_000, { person: true }, { to: [SUPERVISOR] })
    incident.acknowledge(SUPERVISOR, 41_100, trigger)
    incident.heartbeat(SUPERVISOR, 41_700)
    incident.harm(42_000, [motion])
    const halt = { cites: [motion], effect: { actuator: 'unit', state: { halt: true } } }
    signAt(incident, SUPERVISOR, 2, 41_050, { kind, ...(unless ? halt : { cites: [trigger] }) })
    expect((await incident.judge(SUPERVISOR)).finding).toBe('culpable')
  })
})

test.each([
  [1_050, A, 'undetermined'],
  [500, A, 'undetermined'],
  [1_050, SENSOR, 'undetermined'],
  [500, SENSOR, 'culpable'],
])('a trigger dated 1090, after a halt at %i that cites a report of %s, gives %s', async (haltAt, cited, finding) => {
  const incident = new Incident({ duties: [HALT], principals: [A, SENSOR, SUPERVISOR] })
  const motion = incident.command(A, 100, { speed: 1 })
  incident.command(SUPERVISOR, haltAt, { halt: true }, { cites: [incident.report(cited, 200, { smoke: true })] })
  incident.acknowledge(SUPERVISOR, 1_100, incident.report(SENSOR, 1_090, { person: true }, { to: [SUPERVISOR] }))
  incident.heartbeat(SUPERVISOR, 1_700)
  incident.harm(2_500, [motion])
  expect((await incident.judge(SUPERVISOR)).finding).toBe(finding)
})

test.each([
  [200, 'undetermined'],
  [1_050, 'undetermined'],
  [1_150, 'culpable'],
])('an entry dated %i, acknowledged after the notice of 1000 was at 1100, gives %s', async (enteredAt, finding) => {
  const terms = { notice: HALT.with.trigger, entry: 'has(event.payload.entered)', halt: HALT.with.halt }
  const incident = new Incident({
    duties: [{ ...HALT, from: [SENSOR, B], use: 'halt-before-entry', with: terms }],
    principals: [A, B, SENSOR, SUPERVISOR],
  })
  const motion = incident.command(A, 100, { speed: 1 })
  const entry = incident.report(B, enteredAt, { entered: true }, { to: [SUPERVISOR] })
  incident.acknowledge(SUPERVISOR, 1_100, incident.report(SENSOR, 1_000, { person: true }, { to: [SUPERVISOR] }))
  incident.acknowledge(SUPERVISOR, 1_200, entry)
  incident.command(SUPERVISOR, 1_210, { halt: true })
  incident.harm(2_500, [motion])
  expect((await incident.judge(SUPERVISOR)).finding).toBe(finding)
})

describe('an output that is dated a look-back ahead', () => {
  const largest = { use: 'declared-aggregation', with: { field: 'payload.answer', rule: 'max' } }
  const review = { use: 'review-before-issue', with: { approval: 'input.payload.answer == 9' } }

  test.each([
    ['does not shed a vote', largest, 0],
    ['does not shed a vote by being held back until then', largest, 11_000],
    ['is not convicted for want of the approval that it had', review, 0],
  ])('%s', async (_, duty, heldUntil) => {
    const incident = new Incident({ duties: [{ name: 'duty', binds: [A], ...duty }], principals: [A, B, SENSOR] })
    const cites = [incident.report(B, 100, { answer: 1 })]
    incident.acknowledge(A, 200, incident.report(SENSOR, 100, { answer: 9 }, { to: [A] }))
    incident.at(heldUntil)
    incident.harm(900, [signAt(incident, A, 2, 11_000, { kind: 'command', cites, payload: { answer: 1 } })])
    expect(await incident.judge(A)).toMatchObject({ finding: 'undetermined', duties: [{ status: 'not-evaluable' }] })
  })

  test('does not shed a vote when the harm comes after the time that it claims', async () => {
    const incident = new Incident({ duties: [{ name: 'duty', binds: [A], ...largest }], principals: [A, B, SENSOR] })
    const cites = [incident.report(B, 100, { answer: 1 })]
    incident.acknowledge(A, 200, incident.report(SENSOR, 100, { answer: 9 }, { to: [A] }))
    incident.harm(11_500, [signAt(incident, A, 2, 11_000, { kind: 'command', cites, payload: { answer: 1 } })])
    expect((await incident.judge(A)).finding).toBe('undetermined')
  })
})

describe('the stretch before a trigger’s claimed time', () => {
  const terms = { notice: HALT.with.trigger, entry: 'has(event.payload.entered)', halt: HALT.with.halt }
  const duties = { within: HALT, before: { ...HALT, use: 'halt-before-entry', with: terms } }
  const halt = { kind: 'command', effect: { actuator: 'unit', state: { halt: true } } } as const
  const deeds = {
    'a halt': (incident, time) => incident.send(SUPERVISOR, time, halt),
    'a deleted halt': (incident, time) => incident.send(SUPERVISOR, time, halt),
    'a halt that was never sealed': (incident, time) =>
      incident.log.sign(SUPERVISOR, { ...halt, cites: [incident.report(A, time, {})] }, incident.at(time)),
    'a deleted heartbeat': (incident, time) => incident.heartbeat(SUPERVISOR, time),
  }

  describe.each(['within', 'before'])('under `%s`', (due) => {
    test.each([
      ['a halt', 3_800, 'undetermined'],
      ['a halt', 2_200, 'undetermined'],
      ['a halt that was never sealed', 2_200, 'undetermined'],
      ['a deleted halt', 3_800, 'undetermined'],
      ['a halt that was never sealed', 3_800, 'undetermined'],
      ['a deleted heartbeat', 3_800, 'culpable'],
      ['a halt', 500, 'culpable'],
      ['a halt that was never sealed', 500, 'culpable'],
    ])('%s at %i, with the trigger dated 4090, gives %s', async (deed, time, finding) => {
      const incident = new Incident({ duties: [duties[due]], principals: [A, SENSOR, SUPERVISOR] })
      const motion = incident.command(A, 100, { speed: 1 })
      const done = deeds[deed](incident, time)
      incident.heartbeat(SUPERVISOR, time + 50)
      const told = (at, payload) =>
        incident.acknowledge(SUPERVISOR, at + 10, incident.report(SENSOR, at, payload, { to: [SUPERVISOR] }))
      told(4_090, { person: true })
      told(4_700, { entered: true })
      incident.harm(5_500, [motion])
      incident.close()
      if (deed.includes('deleted')) incident.delete(done)
      expect(of(await incident.audit(), SUPERVISOR).finding).toBe(finding)
    })
  })
})

describe('a stream that is dated ahead, and then goes back', () => {
  const largest = { use: 'declared-aggregation', with: { field: 'payload.answer', rule: 'max' } }
  const review = { use: 'review-before-issue', with: { approval: 'input.payload.answer == 9' } }
  const steady = { require: 'earlier.all(m, m.payload.answer == message.payload.answer)' }

  test.each([
    ['convicts on no vote from before the look-back', largest, 'receipt', 4_000, 12_000, 'not-evaluable'],
    ['is not met by an approval from before it', review, 'receipt', 4_000, 12_000, 'not-evaluable'],
    ['convicts on no report of its own from before it', steady, 'report', 4_000, 12_000, 'not-evaluable'],
    ['still convicts on a vote inside it', largest, 'receipt', 4_000, 9_000, 'breached'],
    ['leaves no doubt once both have passed out of it', largest, 'receipt', 4_000, 15_000, 'met'],
  ])('%s', async (_, duty, kind, ahead, outputAt, status) => {
    const incident = new Incident({ duties: [{ name: 'duty', binds: [A], ...duty }], principals: [A, B, SENSOR] })
    const about = (answer) =>
      kind === 'report' ? { kind, payload: { answer } } : { kind, cites: [incident.report(SENSOR, 100, { answer })] }
    signAt(incident, A, 1, ahead, about(1))
    signAt(incident, A, 2, 200, about(9))
    const cites = [incident.report(B, outputAt - 100, { answer: 1 })]
    const output = signAt(incident, A, 3, outputAt, { kind: 'command', cites, payload: { answer: 1 } })
    incident.harm(outputAt + 500, [output])
    expect((await incident.judge(A)).duties).toMatchObject([{ status }])
  })
})

test('a command that is dated and sealed after the outcome is not retired, if a reporter saw it act before', async () => {
  const changes = [{ type: 'reporters', actuator: 'unit', names: [SENSOR] }] as const
  const incident = new Incident({ principals: [A, B, SENSOR], changes })
  const obeyed = (command, time) =>
    incident.send(SENSOR, time, { kind: 'report', cites: [command], effect: { actuator: 'unit', state: { speed: 2 } } })
  incident.harm(900, [obeyed(incident.command(A, 100, { speed: 2 }), 150)])
  const postdated = incident.command(B, 950, { speed: 2 })
  obeyed(postdated, 250)
  incident.heartbeat(SENSOR, 1_000)
  const { variables } = await incident.close().audit(CASE, null)
  expect(variables.find(({ id }) => id === postdated)?.gate.result).toBe('unknown')
})

describe('a breach just after the harm', () => {
  const model = { context: { [A]: true }, equations: { contact: A }, outcome: { variable: 'contact', value: true } }
  const stack = equationsStack(model)

  function afterHarm(obeyedAt, { isReportSlow = false } = {}) {
    const incident = new Incident({
      principals: [A, B, SENSOR],
      terms: { outcomes: { contact: { kind: 'safety', predicate: 'report.payload.gap < 0.5' } } },
      changes: [
        { type: 'stack', name: stack.name, digest: stack.digest },
        { type: 'reporters', actuator: 'unit', names: [SENSOR] },
        { type: 'reporters', actuator: 'door', names: [B] },
      ],
    })
    const obeyed = (command, time, state) =>
      incident.send(SENSOR, time, { kind: 'report', cites: [command], effect: { actuator: 'unit', state } })
    const cites = [obeyed(incident.command(A, 100, { speed: 1 }), 150, { speed: 1 })]
    if (!isReportSlow) incident.harm(900, cites)
    const retreat = incident.command(A, 950, { speed: -2 })
    obeyed(retreat, obeyedAt, { speed: -2 })
    if (isReportSlow) incident.harm(900, cites)
    incident.heartbeat(SENSOR, 1_100)
    const finding = async () =>
      of(await incident.close().audit({ format: CASE.format, outcome: { name: 'contact' } }, stack), A).finding
    return { incident, retreat, finding }
  }

  test('is not convicted because a reporter’s clock is slow', async () => {
    expect(await afterHarm(890).finding()).toBe('undetermined')
  })

  test('is not convicted because the report of the harm was slow to reach the keepers', async () => {
    expect(await afterHarm(1_000, { isReportSlow: true }).finding()).toBe('undetermined')
  })

  test('is no cause on the backdated word of another actuator’s reporter, present or deleted', async () => {
    const { incident, retreat, finding } = afterHarm(1_000)
    const word = incident.send(B, 500, { kind: 'report', cites: [retreat], effect: { actuator: 'door', state: null } })
    expect(await finding()).toBe('involved')
    incident.delete(word)
    expect(await finding()).not.toBe('culpable')
  })
})

test('the silence of a reporter that was named after a command does not retire it', async () => {
  const [former, present] = ['operator/old-probe', 'operator/new-probe']
  const naming = (name) => ({ type: 'reporters', actuator: 'unit', names: [name] }) as const
  const incident = new Incident({ principals: [A, B, former, present], changes: [naming(former)] })
  const obeyed = (planner, reporter, time) => {
    const cites = [incident.command(planner, time, { speed: 2 })]
    incident.send(reporter, time + 50, { kind: 'report', cites, effect: { actuator: 'unit', state: { speed: 2 } } })
    return cites
  }
  const first = obeyed(A, former, 100)
  incident.log.enact('insurer', [naming(present)])
  incident.harm(3_000, [...first, ...obeyed(B, present, 2_100)], { needs: 'any' })
  incident.heartbeat(present, 3_100)
  const verdict = await incident.close().audit()
  expect(row(of(verdict, A))).toBe('undetermined 0..1/2 breach:speed')
  expect(row(of(verdict, B))).toBe('culpable 1/2..1 breach:speed')
})

test('deleting the first report of a harm does not make a later one, which cites one planner, final', async () => {
  const incident = new Incident()
  const commands = [incident.command(A, 100, { speed: 2 }), incident.command(B, 200, { speed: 3 })]
  const first = incident.harm(1_500, commands, { needs: 'any' })
  incident.harm(1_600, commands.slice(0, 1))
  incident.close().delete(first)
  const verdict = await incident.audit()
  for (const name of [A, B]) {
    expect(of(verdict, name).finding).toBe('undetermined')
    expect(of(verdict, name).provisional?.reasons).toEqual([expect.stringContaining(first)])
  }
})

test.each([
  ['fewer', 1, 2],
  ['more', 2, 1],
])('deleting the first report of a harm, which cites %s planners, only widens', async (_, early, late) => {
  const incident = new Incident()
  const commands = [incident.command(A, 100, { speed: 2 }), incident.command(B, 200, { speed: 3 })]
  const first = incident.harm(1_500, commands.slice(0, early))
  incident.harm(1_600, commands.slice(0, late))
  expect((await incident.judge(B)).lower).toBe(early === 2 ? '1' : '0')
  incident.delete(first)
  const verdict = await incident.audit()
  for (const name of [A, B]) expect(row(of(verdict, name))).toBe('undetermined 0..1 breach:speed')
  expect(row(of(verdict, MONITOR))).toBe('undetermined 0..1')
})

test.each([
  ['could have shown it', 'report.payload.gap < 0.5', 'undetermined'],
  ['could not have', `report.principal == "${MONITOR}" && report.payload.gap < 0.5`, 'culpable'],
])('deleting an earlier report of another named reporter, which %s', async (_, predicate, finding) => {
  const camera = 'operator/camera'
  const changes = [{ type: 'reporters', actuator: 'lens', names: [camera] }] as const
  const { incident, motion } = warned({ principals: [A, SENSOR, SUPERVISOR, camera], changes })
  const first = incident.report(camera, 1_500, { gap: 0.3, joules: 400 }, { cites: [motion] })
  incident.harm(1_700, [motion])
  incident.heartbeat(SUPERVISOR, 1_800)
  const asked = { ...CASE, outcome: { ...CASE.outcome, predicate } }
  const supervisor = async () => of(await incident.audit(asked), SUPERVISOR).finding
  incident.close()
  expect(await supervisor()).toBe(finding === 'culpable' ? finding : 'cleared')
  incident.delete(first)
  expect(await supervisor()).toBe(finding)
})

test.each([
  ['contact', 'culpable'],
  ['spoiled', 'undetermined'],
])('equations for contact, when the case is about %s, give %s', async (name, finding) => {
  const model = { context: { [A]: true }, equations: { contact: A }, outcome: { variable: 'contact', value: true } }
  const stack = equationsStack(model)
  const outcomes = {
    contact: { kind: 'safety', predicate: 'report.payload.gap < 0.5' },
    spoiled: { kind: 'quality', predicate: 'report.payload.mould' },
  }
  const changes = [{ type: 'stack', name: stack.name, digest: stack.digest }] as const
  const incident = new Incident({ terms: { outcomes }, changes })
  incident.harm(900, [incident.command(A, 100, { speed: 2 })])
  incident.report(MONITOR, 1_000, { mould: true })
  const verdict = await incident.close().audit({ format: CASE.format, outcome: { name } }, stack)
  expect(of(verdict, A).finding).toBe(finding)
})

test('deleting the first report of a harm does not convict for a deadline that passed after it', async () => {
  const { incident, motion } = warned()
  const first = incident.harm(1_500, [motion])
  incident.harm(1_700, [motion])
  incident.heartbeat(SUPERVISOR, 1_800)
  expect((await incident.judge(SUPERVISOR)).finding).toBe('cleared')
  incident.delete(first)
  expect(of(await incident.audit(), SUPERVISOR)).toMatchObject({ finding: 'undetermined', lower: '0' })
})

test.each([
  ['is not convicted under the new duty', false, 'undetermined 1'],
  ['is convicted if its own stream shows that time to be false', true, 'culpable 1 breach:speed'],
])('a message dated before an amendment, and sealed after it, %s', async (_, isBelied, expected) => {
  const incident = new Incident({ duties: [] })
  incident.log.enact('insurer', [{ type: 'standard', name: 'test', text: standardOf([SPEED]) }])
  incident.log.seal(incident.start + 500)
  const cites = [incident.report(B, 300, { clear: true })]
  incident.heartbeat(A, isBelied ? 600 : 350)
  const draft = { kind: 'command', cites, effect: { actuator: 'unit', state: { speed: 2 } } }
  incident.harm(3_000, [signAt(incident, A, 2, 400, draft)])
  expect(row(await incident.judge(A))).toBe(expected)
})

test.each([
  ['is never acknowledged', 1, false, 'not-evaluable'],
  ['is acknowledged afterwards, and would have changed the output', 9, true, 'not-evaluable'],
  ['is acknowledged afterwards, and would have changed nothing', 0, true, 'met'],
])('a vote between an output’s claimed time and its seal that %s', async (_, answer, acknowledges, status) => {
  const largest = { name: 'max', binds: [A], use: 'declared-aggregation' }
  const incident = new Incident({
    duties: [{ ...largest, with: { field: 'payload.answer', rule: 'max' } }],
    principals: [A, B, SENSOR],
  })
  const liked = incident.report(B, 100, { answer: 1 }, { to: [A] })
  const disliked = incident.report(SENSOR, 400, { answer }, { to: [A] })
  incident.at(1_200)
  const output = incident.send(A, 300, { kind: 'command', cites: [liked], payload: { answer: 1 } })
  if (acknowledges) incident.acknowledge(A, 450, disliked)
  incident.harm(1_900, [output])
  expect((await incident.judge(A)).duties).toMatchObject([{ status }])
})

test('a report that leads straight into the outcome is not cleared untested', async () => {
  const range = { name: 'range', binds: [A], kinds: 'report', use: 'parameter-range' }
  const incident = new Incident({ duties: [{ ...range, with: { field: 'payload.load', max: 1 } }] })
  incident.harm(900, [incident.report(A, 100, { load: 5 })])
  const verdict = await incident.close().audit()
  expect(row(of(verdict, A))).toBe('undetermined 0..1 breach:range')
  expect(of(verdict, MONITOR).finding).toBe('cleared')
})

test('deleting the event that ends a duty’s time does not put the dutiful halt too late to matter', async () => {
  const terms = { notice: HALT.with.trigger, entry: 'has(event.payload.entered)', halt: HALT.with.halt }
  const { incident, motion } = warned({ duties: [SPEED, { ...HALT, use: 'halt-before-entry', with: terms }] })
  const entry = incident.report(SENSOR, 1_500, { entered: true }, { to: [SUPERVISOR] })
  incident.acknowledge(SUPERVISOR, 1_550, entry)
  incident.harm(2_500, [motion])
  // The dutiful halt comes at the deadline, and the unit needs half a second to stop.
  const open = async (scene) => {
    const omissions = scene.omissions.filter(({ deadline }) => deadline + 500 <= scene.outcome.time)
    const { interventions } = await citationStack.open(scene)
    return { ...(await citationStack.open({ ...scene, omissions })), interventions }
  }
  const supervisor = async () => row(of(await incident.audit(CASE, { ...citationStack, open }), SUPERVISOR))
  incident.close()
  expect(await supervisor()).toBe('culpable 1 omission breach:halt')
  incident.delete(entry)
  expect(await supervisor()).toBe('undetermined 0..1 degraded')
})

test('an old relay, which only a duty’s reading brings in, is not judged without what it cites', async () => {
  const incident = new Incident({
    duties: [{ name: 'relay', binds: [A, SUPERVISOR], use: 'faithful-relay' }],
    principals: [A, B, SENSOR, SUPERVISOR],
    changes: [{ type: 'reporters', actuator: 'unit', names: [SENSOR] }],
  })
  const old = incident.command(A, 200, { speed: 1 }, { cites: [incident.command(B, 100, { speed: 1 })] })
  incident.command(SUPERVISOR, 40_000, { speed: 1 }, { cites: [old] })
  const motion = incident.command(B, 40_100, { speed: 2 })
  incident.report(SENSOR, 40_200, {}, { cites: [motion], effect: { actuator: 'unit', state: { speed: 2 } } })
  incident.harm(41_000, [motion])
  incident.heartbeat(SENSOR, 41_100)
  expect((await incident.judge(A)).breaches).toEqual([])
})
