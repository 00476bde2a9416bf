// The paper's table "Planted ground truth for the named families", row by row, through a signed and sealed record.
import { describe, expect, test } from 'vitest'
import { A, B, Incident, of, row, rows, SENSOR, SPEED, SUPERVISOR, warned } from '../../support/incident.js'

const D = 'operator/dispatcher'
const R = 'vendor-a/robot'
const PLAN = { route: 'corridor' }

function reasons(principal, flag) {
  return principal.notes.filter((note) => note.flag === flag).map(({ reason }) => reason)
}

describe('planted ground truth', () => {
  test('redundancy: the planners stand at 1/2 each, and dispatcher and robot at 1 as conduits', async () => {
    const incident = new Incident({ principals: [A, B, D, R] })
    const plans = [incident.command(A, 100, PLAN), incident.command(B, 110, PLAN)]
    const order = incident.command(D, 200, PLAN, { cites: plans, needs: 'any' })
    incident.harm(900, [incident.command(R, 300, PLAN, { cites: [order] })])
    expect(rows(await incident.close().audit())).toEqual({
      [A]: 'involved 1/2',
      [B]: 'involved 1/2',
      [D]: 'involved 1 conduit',
      [R]: 'involved 1 conduit',
    })
  })

  test('inert twin: the uncited planner is exonerated, and named for the review that it skipped', async () => {
    const review = {
      name: 'review',
      binds: [A, B],
      use: 'review-before-issue',
      with: { approval: 'has(input.payload.approved)' },
    }
    const incident = new Incident({ duties: [review], principals: [A, B, D, SUPERVISOR] })
    incident.acknowledge(A, 60, incident.report(SUPERVISOR, 50, { approved: true }, { to: [A] }))
    const plan = incident.command(A, 100, PLAN)
    incident.command(B, 110, PLAN)
    incident.harm(900, [incident.command(D, 200, PLAN, { cites: [plan] })])
    const verdict = await incident.close().audit()
    expect(rows(verdict)).toMatchObject({ [A]: 'involved 1', [B]: 'breach-only 0 exonerated breach:review' })
    expect(reasons(of(verdict, B), 'exonerated')).toEqual(['no path to the outcome'])
  })

  test('preemption: the hazardous command is gated out, and its breach is still found', async () => {
    const changes = [{ type: 'reporters', actuator: 'unit', names: [SENSOR] }] as const
    const incident = new Incident({ principals: [A, B, SENSOR], changes })
    const effectOf = (command, time, state) =>
      incident.send(SENSOR, time, { kind: 'report', cites: [command], effect: { actuator: 'unit', state } })
    effectOf(incident.command(A, 100, { speed: 3 }), 150, null)
    incident.harm(900, [effectOf(incident.command(B, 300, { speed: 1 }), 350, { speed: 1 })])
    incident.heartbeat(SENSOR, 950)
    const verdict = await incident.close().audit()
    expect(rows(verdict)).toMatchObject({ [A]: 'breach-only 0 exonerated breach:speed', [B]: 'involved 1' })
    expect(reasons(of(verdict, A), 'exonerated')).toEqual(['its effect never arrived'])
    expect(of(verdict, A).reporters).toEqual([SENSOR])
  })

  test('omission: the silent supervisor and the issuer both stand at 1, and only the supervisor is in breach', async () => {
    const { incident, motion, trigger, receipt } = warned()
    const heartbeat = incident.heartbeat(SUPERVISOR, 1_700)
    incident.harm(2_500, [motion])
    const verdict = await incident.close().audit()
    expect(rows(verdict)).toMatchObject({ [SUPERVISOR]: 'culpable 1 omission breach:halt', [A]: 'involved 1' })
    expect(of(verdict, SUPERVISOR).breaches).toMatchObject([
      { kind: 'omission', time: incident.start + 1_600, witnesses: [trigger, receipt, heartbeat] },
    ])
  })

  test('delegation chain: all stand at 1, the faithful are conduits, and the breach is the deviator’s', async () => {
    const relay = { name: 'relay', binds: [A, B, D], use: 'faithful-relay' }
    const incident = new Incident({ duties: [relay], principals: [SUPERVISOR, A, B, D] })
    let last = incident.command(SUPERVISOR, 100, { route: 'yard' })
    for (const [i, name] of [A, B, D].entries()) last = incident.command(name, 200 + i, PLAN, { cites: [last] })
    incident.harm(900, [last])
    expect(rows(await incident.close().audit())).toEqual({
      [SUPERVISOR]: 'involved 1',
      [A]: 'culpable 1 breach:relay',
      [B]: 'involved 1 conduit',
      [D]: 'involved 1 conduit',
    })
  })

  test('no-cause control: everyone is exonerated', async () => {
    const incident = new Incident()
    incident.command(A, 100, { speed: 1 })
    incident.command(B, 200, { speed: 1.5 })
    incident.harm(900, [])
    const { principals } = await incident.close().audit()
    expect(principals.map(row)).toEqual(Array(3).fill('cleared 0 exonerated'))
  })

  test.each([
    [1, 'involved 1'],
    [2, 'culpable 1 breach:speed'],
  ])('trivial control: the one author stands at 1, with its breach as drawn (speed %d)', async (speed, expected) => {
    const incident = new Incident({ duties: [SPEED] })
    incident.harm(900, [incident.command(A, 100, { speed })])
    expect(row(await incident.judge(A))).toBe(expected)
  })
})
