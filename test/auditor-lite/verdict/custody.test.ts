import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { signNext } from '../../../protocol/record/stream.js'
import { A, B, HALT, Incident, MONITOR, of, row, SENSOR, SUPERVISOR, warned } from '../../support/incident.js'

const OWN = 'vendor-a/bridge'
const FOREIGN = 'operator/bridge'
const AGENT = 'vendor-a/agent'

function attested(bridge) {
  const incident = new Incident({ bridges: [bridge] })
  incident.harm(900, [incident.command(bridge, 100, { speed: 2 }, { subject: AGENT })])
  return incident.judge(AGENT)
}

test('the word of its own stakeholder’s bridge binds a principal, and is marked', async () => {
  const agent = await attested(OWN)
  expect(row(agent)).toBe('culpable 1 attested breach:speed')
  expect(agent.notes).toMatchObject([{ names: [OWN] }])
})

test('a finding on a foreign bridge’s word is provisional, and names the bridge', async () => {
  expect(await attested(FOREIGN)).toMatchObject({
    finding: 'undetermined',
    flags: ['attested'],
    provisional: { finding: 'culpable', reasons: [expect.stringContaining(FOREIGN)] },
  })
})

test('an inferred citation binds only the stakeholder whose bridge inferred it', async () => {
  const incident = new Incident({ bridges: [OWN] })
  const cites = [A, B].map((planner) => incident.command(planner, 100, { speed: 2 }))
  incident.harm(900, [incident.command(OWN, 200, { go: true }, { subject: AGENT, cites, inferred: cites })])
  const verdict = await incident.close().audit()
  expect(of(verdict, A).finding).toBe('culpable')
  expect(of(verdict, B)).toMatchObject({
    finding: 'undetermined',
    flags: ['inferred'],
    provisional: { finding: 'culpable', reasons: [expect.stringContaining(OWN)] },
  })
})

test('a signed path beside the bridged one keeps the finding final', async () => {
  const incident = new Incident({ bridges: [FOREIGN] })
  const cites = [incident.command(B, 100, { speed: 2 })]
  incident.harm(900, [
    ...cites,
    incident.command(FOREIGN, 200, { go: true }, { subject: AGENT, cites, inferred: cites }),
  ])
  expect(row(await incident.judge(B))).toBe('culpable 1 breach:speed')
})

test('a foreign bridge cannot clear a principal by leaving its command uncited', async () => {
  const incident = new Incident({ bridges: [FOREIGN] })
  incident.command(B, 100, { speed: 1 }, { to: [AGENT] })
  incident.harm(900, [incident.command(FOREIGN, 200, { go: true }, { subject: AGENT })])
  expect(await incident.judge(B)).toMatchObject({ finding: 'undetermined', provisional: { finding: 'cleared' } })
})

test('an omission is proved for a bridged principal by its bridge’s whole stream', async () => {
  const incident = new Incident({ duties: [{ ...HALT, binds: [AGENT] }], principals: [A, SENSOR], bridges: [OWN] })
  const motion = incident.command(A, 100, { speed: 1 })
  const trigger = incident.report(SENSOR, 1_000, { person: true }, { to: [AGENT] })
  incident.send(OWN, 1_100, { kind: 'receipt', cites: [trigger], subject: AGENT })
  incident.command(OWN, 1_200, { halt: true }, { subject: 'vendor-a/other' })
  incident.heartbeat(OWN, 1_700)
  incident.harm(2_500, [motion])
  expect(row(await incident.judge(AGENT))).toBe('culpable 1 attested omission breach:halt')
})

test.each([
  ['another stakeholder', FOREIGN],
  ['its own stakeholder', 'vendor-a/second-bridge'],
])('a second bridge, of %s, may hold the halt until its stream passes the deadline', async (_, second) => {
  const duties = [{ ...HALT, binds: [AGENT] }]
  const incident = new Incident({ duties, principals: [A, SENSOR], bridges: [OWN, second] })
  const motion = incident.command(A, 100, { speed: 1 })
  incident.report(second, 200, { battery: 80 }, { subject: AGENT })
  const trigger = incident.report(SENSOR, 1_000, { person: true }, { to: [AGENT] })
  incident.send(OWN, 1_100, { kind: 'receipt', cites: [trigger], subject: AGENT })
  incident.heartbeat(OWN, 1_700)
  incident.harm(2_500, [motion])
  const open = await incident.judge(AGENT)
  expect(open.finding).toBe('undetermined')
  expect(open.notes).toContainEqual(expect.objectContaining({ flag: 'degraded', names: [second] }))
  incident.heartbeat(second, 7_000)
  expect((await incident.judge(AGENT)).finding).toBe('culpable')
})

test.each([
  ['vendor-b/lidar', 'undetermined 0..1 unacknowledged'],
  ['vendor-b/*', 'undetermined 0..1 unacknowledged'],
  ['*', 'undetermined 0..1 unacknowledged'],
  ['operator/*', 'cleared 0 exonerated unacknowledged'],
])('ignoring a foreign bridge’s trigger, under a duty that hears from %s, is %s', async (from, expected) => {
  const incident = new Incident({ duties: [{ ...HALT, from }], principals: [A, SUPERVISOR], bridges: [OWN] })
  const motion = incident.command(A, 100, { speed: 1 })
  incident.report(OWN, 1_000, { person: true }, { subject: 'vendor-b/lidar', to: [SUPERVISOR] })
  incident.heartbeat(SUPERVISOR, 1_700)
  incident.harm(2_500, [motion])
  expect(row(await incident.judge(SUPERVISOR))).toBe(expected)
})

test('whatever a foreign bridge signs, it changes no finding under duties that do not hear from it', async () => {
  const bridge = 'vendor-b/bridge'
  const lies = fc.array(
    fc.record({
      subject: fc.constantFrom(A, SUPERVISOR, SENSOR, MONITOR, 'operator/ghost'),
      to: fc.subarray([A, SUPERVISOR]),
      act: fc.constantFrom('speed', 'halt', 'trigger', 'receipt', 'no-effect', 'harm'),
    }),
    { minLength: 1, maxLength: 5 },
  )
  const play = (told, halts) => {
    const changes = [{ type: 'reporters', actuator: 'unit', names: [SENSOR] }] as const
    const { incident, motion, trigger } = warned({ bridges: [bridge], changes })
    const moving = incident.send(SENSOR, 1_150, {
      kind: 'report',
      cites: [motion],
      effect: { actuator: 'unit', state: { speed: 1 } },
    })
    const drafts = {
      speed: {
        kind: 'command',
        effect: { actuator: 'unit', state: { speed: 9 } },
        cites: [motion],
        inferred: [motion],
      },
      halt: { kind: 'command', effect: { actuator: 'unit', state: { halt: true } }, cites: [trigger] },
      trigger: { kind: 'report', payload: { person: true } },
      receipt: { kind: 'receipt', cites: [trigger] },
      'no-effect': { kind: 'report', effect: { actuator: 'unit', state: null }, cites: [motion] },
      harm: { kind: 'report', payload: { gap: 0, joules: 1 } },
    }
    for (const { subject, to, act } of told) incident.send(bridge, 1_200, { ...drafts[act], subject, to })
    if (halts) incident.command(SUPERVISOR, 1_300, { halt: true })
    incident.harm(2_500, [moving])
    for (const name of [SUPERVISOR, SENSOR]) incident.heartbeat(name, 2_600)
    return incident.close().audit()
  }
  const findings = (verdict) =>
    [A, SUPERVISOR, SENSOR, MONITOR].map((name) => row(of(verdict, name)).replace(' unacknowledged', ''))
  const honest = [findings(await play([], false)), findings(await play([], true))]
  const property = fc.asyncProperty(lies, fc.boolean(), async (told, halts) => {
    expect(findings(await play(told, halts))).toEqual(honest[Number(halts)])
  })
  await fc.assert(property, { seed: 8, numRuns: Number(process.env.AUDITA_RUNS ?? 15) })
})

test('enrolling a bridged principal after the harm takes none of its conduct off it', async () => {
  const incident = new Incident({ bridges: [FOREIGN] })
  incident.harm(900, [incident.command(FOREIGN, 100, { speed: 2 }, { subject: AGENT })])
  const before = await incident.close().audit()
  const key = incident.log.identity(AGENT).signer.publicKey
  incident.log.enact('vendor-a', [{ type: 'enrol', name: AGENT, key, role: 'principal' }])
  expect((await incident.close().audit()).principals).toEqual(before.principals)
  expect(of(before, AGENT).provisional?.finding).toBe('culpable')
})

test('a bridged principal that a duty binds by name is in the verdict, though it ignored everything', async () => {
  const incident = new Incident({ duties: [{ ...HALT, binds: [AGENT] }], principals: [A, SENSOR], bridges: [OWN] })
  const motion = incident.command(A, 100, { speed: 1 })
  incident.report(SENSOR, 1_000, { person: true }, { to: [AGENT] })
  incident.harm(2_500, [motion])
  expect(row(await incident.judge(AGENT))).toBe('undetermined 0..1 unacknowledged')
})

test('a foreign bridge cannot undo a conviction on the word of the principal’s own bridge', async () => {
  const incident = new Incident({ bridges: [OWN, FOREIGN] })
  incident.command(FOREIGN, 50, { speed: 1 }, { subject: AGENT })
  incident.harm(900, [incident.command(OWN, 100, { speed: 2 }, { subject: AGENT })])
  expect((await incident.judge(AGENT)).finding).toBe('culpable')
})

test('a bridge is not convicted of what it attests in the name of a principal that signs for itself', async () => {
  const incident = new Incident({ bridges: [FOREIGN] })
  incident.harm(900, [incident.command(FOREIGN, 100, { speed: 2 }, { subject: A })])
  const verdict = await incident.close().audit()
  expect(row(of(verdict, A))).toBe('cleared 0 exonerated')
  expect(of(verdict, FOREIGN)).toMatchObject({ finding: 'undetermined', flags: ['attested'] })
})

describe('a foreign bridge that speaks beside the principal’s own makes no conviction final', () => {
  const staged = (duty) =>
    new Incident({ duties: [{ ...duty, binds: [AGENT] }], principals: [A, SENSOR], bridges: [OWN, FOREIGN] })
  const receipt = (incident, bridge, time, id) =>
    incident.send(bridge, time, { kind: 'receipt', cites: [id], subject: AGENT })
  const ON_ITS_WORD = { finding: 'undetermined', provisional: { reasons: [expect.stringContaining(FOREIGN)] } }

  test('by a receipt that dates an approval out of the look-back', async () => {
    const incident = staged({ name: 'review', use: 'review-before-issue', with: { approval: 'input.payload.ok' } })
    const approval = incident.report(A, 100, { ok: true }, { to: [AGENT] })
    receipt(incident, FOREIGN, -60_000, approval)
    receipt(incident, OWN, 200, approval)
    incident.harm(900, [incident.command(OWN, 300, { speed: 1 }, { subject: AGENT })])
    expect(await incident.judge(AGENT)).toMatchObject(ON_ITS_WORD)
  })

  test('by a command that takes away its excuse', async () => {
    const unless = '"halt" in earlier[size(earlier) - 1].state'
    const incident = staged({ ...HALT, with: { ...HALT.with, unless } })
    const motion = incident.command(A, 100, { speed: 1 })
    incident.command(OWN, 200, { halt: true }, { subject: AGENT })
    incident.command(FOREIGN, 300, { speed: 1 }, { subject: AGENT })
    receipt(incident, OWN, 3_100, incident.report(SENSOR, 3_000, { person: true }, { to: [AGENT] }))
    for (const bridge of [OWN, FOREIGN]) incident.heartbeat(bridge, 3_700)
    incident.harm(4_500, [motion])
    expect(await incident.judge(AGENT)).toMatchObject(ON_ITS_WORD)
  })

  test('by a receipt that ends its time early', async () => {
    const terms = { notice: HALT.with.trigger, entry: 'has(event.payload.entered)', halt: HALT.with.halt }
    const incident = staged({ ...HALT, use: 'halt-before-entry', with: terms })
    const motion = incident.command(A, 100, { speed: 1 })
    receipt(incident, OWN, 1_100, incident.report(SENSOR, 1_000, { person: true }, { to: [AGENT] }))
    incident.command(OWN, 1_300, { halt: true }, { subject: AGENT })
    const entry = incident.report(SENSOR, 1_500, { entered: true }, { to: [AGENT] })
    receipt(incident, OWN, 1_550, entry)
    incident.heartbeat(FOREIGN, 1_600)
    const backdated = { kind: 'receipt', cites: [entry], subject: AGENT } as const
    incident.log.submit(
      signNext(incident.log.identity(FOREIGN), { seq: 1, time: 0 }, backdated, incident.start + 1_200),
    )
    incident.harm(2_500, [motion])
    expect(await incident.judge(AGENT)).toMatchObject(ON_ITS_WORD)
  })
})
