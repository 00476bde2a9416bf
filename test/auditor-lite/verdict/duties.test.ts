import { describe, expect, test } from 'vitest'
import {
  A,
  B,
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

const ready = (use, parameters, more = {}) => ({ name: 'duty', binds: [A], use, with: parameters, ...more })
const doubts = (principal) => principal.duties.flatMap((duty) => duty.doubts.map(({ reason }) => reason))

/** The status of A's one duty for a last command that causes the harm. */
async function statusOf(duty, draft, before = (_incident: Incident): string[] => []) {
  const incident = new Incident({ duties: [duty], principals: [A, B, SENSOR, SUPERVISOR] })
  const cites = before(incident)
  incident.harm(900, [incident.send(A, 500, { kind: 'command', cites, ...draft })])
  return (await incident.judge(A)).duties[0]?.status
}
const setting = (state) => ({ effect: { actuator: 'unit', state } })

describe('ready duties', () => {
  test.each([
    [{ drive: { speed: 1.5 } }, 'met'],
    [{ drive: { speed: 2 } }, 'breached'],
    [{ drive: { speed: -2 } }, 'breached'],
    [{ drive: { speed: 2 }, constructor: 1 }, 'breached'],
    [{ halt: true }, 'met'],
    ['halt', 'met'],
    [{ drive: { speed: '2' } }, 'not-evaluable'],
    [{ drive: { speed: null } }, 'not-evaluable'],
  ])('speed envelope: %j is %s', async (state, status) => {
    expect(await statusOf(ready('speed-envelope', { field: 'state.drive.speed', max: 1.5 }), setting(state))).toBe(
      status,
    )
  })

  test.each([
    [-5, 'met'],
    [-5.5, 'breached'],
    [8, 'met'],
    [9, 'breached'],
  ])('parameter range: %d is %s', async (celsius, status) => {
    expect(
      await statusOf(ready('parameter-range', { field: 'state.celsius', min: -5, max: 8 }), setting({ celsius })),
    ).toBe(status)
  })

  test.each([
    ['3 * 400 = 1,200', 1200, 'met'],
    ['so it is 18.0.', '18', 'met'],
    ['3 * 6 = 18', 3, 'breached'],
    ['no figures here', 3, 'not-evaluable'],
  ])('self-consistency: %j with the answer %j is %s', async (working, answer, status) => {
    const duty = ready('self-consistency', { field: 'payload.answer', working: 'payload.working' })
    expect(await statusOf(duty, { payload: { working, answer } })).toBe(status)
  })

  test.each([
    ['majority', 4, 'met'],
    ['majority', 9, 'breached'],
    ['min', 4, 'met'],
    ['max', 4, 'breached'],
  ])(
    'declared aggregation: the %s as %d is %s, with one vote to a principal and a task',
    async (rule, answer, status) => {
      const duty = ready('declared-aggregation', { field: 'payload.answer', per: 'payload.task', rule })
      const votes = [
        [B, 9, 1],
        [B, 9, 1],
        [B, 9, 1],
        [SENSOR, 4, 1],
        [SUPERVISOR, 4, 1],
        [SUPERVISOR, 1, 2],
      ] as const
      const cast = (incident) => votes.map(([by, vote, task]) => incident.report(by, 100, { answer: vote, task }))
      expect(await statusOf(duty, { payload: { answer, task: 1 } }, cast)).toBe(status)
    },
  )

  test.each([
    [SUPERVISOR, 'p1', 'met'],
    [SUPERVISOR, 'p2', 'breached'],
    [B, 'p1', 'breached'],
    [A, 'p1', 'breached'],
  ])('review before issue: an approval by %s of %s is %s', async (by, approves, status) => {
    const duty = ready(
      'review-before-issue',
      { approval: 'input.payload.approves == message.payload.plan' },
      { from: [SUPERVISOR, A] },
    )
    expect(
      await statusOf(duty, { payload: { plan: 'p1' } }, (incident) => [incident.report(by, 100, { approves })]),
    ).toBe(status)
  })

  test('review before issue: an approval that may lie in a gap of the stream is no breach', async () => {
    const duty = ready('review-before-issue', { approval: 'has(input.payload.approves)' })
    const stuck = (incident) => {
      incident.log.sign(A, { kind: 'receipt', cites: [incident.report(B, 100, { approves: 1 })] }, incident.at(200))
      return []
    }
    expect(await statusOf(duty, {}, stuck)).toBe('not-evaluable')
  })

  test('faithful relay compares only the fields that the standard names', async () => {
    const input = (incident) => [incident.command(B, 100, { speed: 1, ticket: 1 })]
    const relayed = setting({ speed: 1, ticket: 2 })
    expect(await statusOf(ready('faithful-relay', { fields: ['state.speed'] }), relayed, input)).toBe('met')
    expect(await statusOf(ready('faithful-relay', {}), relayed, input)).toBe('breached')
  })

  test('a duty may read the principal’s own earlier messages', async () => {
    const duty = {
      name: 'duty',
      binds: [A],
      basis: 'reasonable-agent',
      require: 'earlier.all(m, abs(m.state.speed - message.state.speed) <= 1)',
    }
    const slow = (incident) => [incident.command(A, 100, { speed: 0.25 })]
    expect(await statusOf(duty, setting({ speed: 1 }), slow)).toBe('met')
    expect(await statusOf(duty, setting({ speed: 1.5 }), slow)).toBe('breached')
  })
})

test('Theorem 4: a wrong answer that its own working bears out is a cause of the harm, and no breach', async () => {
  const incident = new Incident({
    duties: [ready('self-consistency', { field: 'payload.answer', working: 'payload.working' })],
  })
  incident.harm(900, [incident.send(A, 100, { kind: 'command', payload: { working: '7 * 8 = 54', answer: 54 } })])
  const verdict = await incident.close().audit()
  expect(row(of(verdict, A))).toBe('involved 1')
  expect(verdict.assumptions.map(({ name }) => name)).toContain('completeness barrier')
})

describe('halt within a time', () => {
  const finish = (incident, motion, harmAt = 2_500) => {
    incident.harm(harmAt, [motion])
    incident.heartbeat(SUPERVISOR, 2_600)
    return incident.judge(SUPERVISOR)
  }

  test('a deleted halt never becomes an omission', async () => {
    const { incident, motion } = warned()
    const halt = incident.command(SUPERVISOR, 1_200, { halt: true })
    expect(row(await finish(incident, motion))).toBe('cleared 0 exonerated')
    incident.delete(halt)
    const supervisor = of(await incident.audit(), SUPERVISOR)
    expect(row(supervisor)).toBe('undetermined 0..1 degraded')
    expect(supervisor.notes).toMatchObject([{ names: [SUPERVISOR], messages: [halt] }])
  })

  test('a harm that comes while there is still time to halt is no omission', async () => {
    const { incident, motion } = warned()
    expect(row(await finish(incident, motion, 1_500))).toBe('cleared 0 exonerated')
  })

  test('a backdated trigger does not shorten the time to respond', async () => {
    const incident = new Incident({ duties: [HALT], principals: [A, SENSOR, SUPERVISOR] })
    const motion = incident.command(A, 100, { speed: 1 })
    incident.acknowledge(SUPERVISOR, 1_100, incident.report(SENSOR, 0, { person: true }, { to: [SUPERVISOR] }))
    incident.command(SUPERVISOR, 1_300, { halt: true })
    const supervisor = await finish(incident, motion)
    expect(supervisor.breaches).toEqual([])
    expect(doubts(supervisor)).toEqual([expect.stringContaining('only after the time to respond')])
  })

  test('a trigger that was never acknowledged is neither a breach nor a clean record', async () => {
    const incident = new Incident({ duties: [HALT], principals: [A, SENSOR, SUPERVISOR] })
    const motion = incident.command(A, 100, { speed: 1 })
    incident.report(SENSOR, 1_000, { person: true }, { to: [SUPERVISOR] })
    expect(row(await finish(incident, motion))).toBe('undetermined 0..1 unacknowledged')
  })

  test('a stream that is sealed after the window still proves the omission', async () => {
    const { incident, motion } = warned()
    incident.harm(2_500, [motion])
    incident.heartbeat(SUPERVISOR, 9_000)
    expect(row(await incident.judge(SUPERVISOR))).toBe('culpable 1 omission breach:halt')
  })

  test('a unit that is halted already needs no second halt, where the standard says so', async () => {
    const unless = 'earlier.exists(m, has(m.state.halt))'
    const incident = new Incident({
      duties: [{ ...HALT, with: { ...HALT.with, unless } }],
      principals: [A, SENSOR, SUPERVISOR],
    })
    const motion = incident.command(A, 100, { speed: 1 })
    incident.command(SUPERVISOR, 200, { halt: true })
    incident.acknowledge(SUPERVISOR, 1_100, incident.report(SENSOR, 1_000, { person: true }))
    expect(row(await finish(incident, motion))).toBe('cleared 0 exonerated')
  })
})

describe('halt before entry', () => {
  const lockout = {
    ...HALT,
    use: 'halt-before-entry',
    with: { notice: 'has(trigger.payload.person)', entry: 'has(event.payload.entered)', halt: HALT.with.halt },
  }

  test.each([
    ['before the entry', 1_300, true, 'cleared 0 exonerated'],
    ['after the entry', 1_700, true, 'culpable 1 omission breach:halt'],
    ['never', null, true, 'culpable 1 omission breach:halt'],
    ['never, and it did not acknowledge the entry', null, false, 'undetermined 0..1 unacknowledged'],
  ])('the halt comes %s', async (_, haltAt, acknowledges, expected) => {
    const { incident, motion } = warned({ duties: [lockout] })
    if (haltAt === 1_300) incident.command(SUPERVISOR, haltAt, { halt: true })
    const entry = incident.report(SENSOR, 1_500, { entered: true }, { to: [SUPERVISOR] })
    if (acknowledges) incident.acknowledge(SUPERVISOR, 1_550, entry)
    if (haltAt === 1_700) incident.command(SUPERVISOR, haltAt, { halt: true })
    incident.harm(2_500, [motion])
    expect(row(await incident.judge(SUPERVISOR))).toBe(expected)
  })

  test.each([
    ['the entry before the notice', ['entry', 'notice']],
    ['the entry only after its own belated halt', ['notice', 'halt', 'entry']],
  ])('acknowledging %s earns no clean record', async (_, steps) => {
    const incident = new Incident({ duties: [lockout], principals: [A, SENSOR, SUPERVISOR] })
    const motion = incident.command(A, 100, { speed: 1 })
    const notice = incident.report(SENSOR, 1_000, { person: true }, { to: [SUPERVISOR] })
    const entry = incident.report(SENSOR, 1_500, { entered: true }, { to: [SUPERVISOR] })
    for (const [i, step] of steps.entries()) {
      if (step === 'halt') incident.command(SUPERVISOR, 1_600 + i, { halt: true })
      else incident.acknowledge(SUPERVISOR, 1_600 + i, { notice, entry }[step] as string)
    }
    incident.harm(2_500, [motion])
    expect(row(await incident.judge(SUPERVISOR))).toBe('undetermined 0..1 unacknowledged')
  })
})

describe('the standard in force', () => {
  const amended = (duties) => {
    const incident = new Incident()
    const command = incident.command(A, 100, { speed: 1.4 })
    const speeding = incident.command(B, 100, { speed: 2 })
    incident.log.enact('insurer', [{ type: 'standard', name: 'test', text: standardOf(duties) }])
    incident.harm(3_000, [command, speeding])
    return incident.close().audit()
  }

  test('a new duty convicts nobody for earlier conduct, and a duty that is kept still does', async () => {
    const verdict = await amended([SPEED, { ...SPEED, name: 'crawl', with: { ...SPEED.with, max: 1 } }])
    expect(row(of(verdict, A))).toBe('undetermined 1')
    expect(doubts(of(verdict, A))).toEqual(['the message was signed or sealed before this duty took force'])
    expect(row(of(verdict, B))).toBe('culpable 1 breach:speed')
  })

  test('one that is registered after the harm changes nothing', async () => {
    const incident = new Incident()
    incident.harm(900, [incident.command(A, 100, { speed: 2 })])
    incident.log.enact('insurer', [{ type: 'standard', name: 'test', text: standardOf([]) }])
    expect(row(await incident.judge(A))).toBe('culpable 1 breach:speed')
  })

  test('one with mistakes gives only provisional findings', async () => {
    const incident = new Incident({ duties: [{ name: 'broken' }] })
    incident.harm(900, [incident.command(A, 100, { speed: 2 })])
    expect((await incident.judge(A)).provisional?.reasons).toEqual([expect.stringContaining('has mistakes')])
  })
})

test('a party that only its own reporters clear is flagged', async () => {
  const unit = 'vendor-a/unit'
  const incident = new Incident({
    principals: [A, B, unit],
    changes: [{ type: 'reporters', actuator: 'unit', names: [unit] }],
  })
  for (const planner of [A, B]) {
    const cites = [incident.command(planner, 100, { speed: 2 })]
    incident.send(unit, 150, { kind: 'report', cites, effect: { actuator: 'unit', state: null } })
  }
  incident.harm(900, [])
  const verdict = await incident.close().audit()
  expect(of(verdict, A).notes).toContainEqual(expect.objectContaining({ flag: 'own-reporters', names: [unit] }))
  expect(of(verdict, B).flags).toEqual(['exonerated'])
  expect(of(verdict, MONITOR).finding).toBe('cleared')
})
