import { describe, expect, test } from 'vitest'
import { type Case, readCase } from '../../../auditor-lite/verdict/case/case.js'
import { toBase64 } from '../../../protocol/encoding/bytes.js'
import { A, B, CASE, Incident, MONITOR, of, redundancy, rows, SUPERVISOR, warned } from '../../support/incident.js'

const about = (outcome): Case => ({ ...CASE, outcome: { ...CASE.outcome, ...outcome } })
const timeOf = (incident, ms) => new Date(incident.start + ms).toISOString()
const pinned = ({ log }): Case => ({
  ...CASE,
  checkpoint: { size: log.tip.tree.size, root: toBase64(log.tip.tree.root()) },
})
const refusal = (code, message = '') => ({ code, message: expect.stringContaining(message) })
const DEFINED = { outcomes: { contact: { kind: 'safety', predicate: 'report.payload.gap < 0.5' } } }

describe('reading a case', () => {
  const written = (outcome) => `format: audita-case/1\noutcome:\n  kind: safety\n${outcome}\n`

  test.each([
    [
      '  predicate: report.payload.gap < 1\n  time: 2026-03-02T14:05:10',
      'case.yaml:5: outcome.time: must be a time with its zone',
    ],
    ['  predicate: report.time == 5', 'case.yaml:4: outcome.predicate: No such key: time'],
    ['  predicate: report.principal', 'gives a string, and must give true or false'],
    ['  name: contact', 'case.yaml:2: outcome: needs either the name'],
    ['  predicate: true\n  sevrity: 1', 'case.yaml:5: outcome.sevrity: is not a field here'],
  ])('a mistake is named by its line: %j', (outcome, message) => {
    expect(() => readCase(written(outcome), 'case.yaml')).toThrow(message)
  })

  test('a refusal by the record is named by its line too', async () => {
    const incident = readCase(written('  predicate: report.payload.gap < 1\n  time: 2027-01-01T00:00:00Z'), 'case.yaml')
    await expect(redundancy().incident.close().audit(incident)).rejects.toThrow(
      /^case.yaml:5: .* sealed only to .* Run again/,
    )
  })
})

describe('what a case leaves open', () => {
  test('is pinned in the verdict, whose case gives the same digest after the log has grown', async () => {
    const { incident, harm } = redundancy()
    const verdict = await incident.close().audit()
    expect(verdict.case).toMatchObject({
      outcome: { time: timeOf(incident, 1_500), report: harm },
      checkpoint: pinned(incident).checkpoint,
    })
    expect(verdict.harm).toMatchObject({
      kind: 'safety',
      severity: { value: 400, unit: 'J' },
      reporter: MONITOR,
      declaredBy: 'case',
    })
    incident.command(A, 20_000, { speed: 9 })
    expect((await incident.close().audit(readCase(JSON.stringify(verdict.case), 'pinned.json'))).digest).toBe(
      verdict.digest,
    )
  })

  test('a time to the second, in any zone, finds the report', async () => {
    const { incident, harm } = redundancy()
    expect((await incident.close().audit(about({ time: '2026-01-01T01:00:01+01:00' }))).harm.report).toBe(harm)
  })

  test('an outcome is found long after it happened', async () => {
    const { incident, harm } = redundancy()
    incident.at(60_000)
    expect((await incident.audit()).harm.report).toBe(harm)
  })

  test('a second, separate outcome is audited apart from the first', async () => {
    const incident = new Incident()
    incident.harm(500, [incident.command(A, 100, { speed: 2 })])
    incident.report(MONITOR, 700, { gap: 3 })
    incident.harm(1_500, [incident.command(B, 900, { speed: 2 })])
    const findings = async (asked) => Object.values(rows(await incident.audit(asked))).map((each) => each.split(' ')[0])
    incident.close()
    expect(await findings(about({ time: timeOf(incident, 500) }))).toEqual(['culpable', 'cleared'])
    expect(await findings(CASE)).toEqual(['breach-only', 'culpable'])
  })
})

describe('a case is refused', () => {
  test('when its outcome did not happen, happened at another time, or with another severity', async () => {
    const incident = redundancy().incident.close()
    await expect(incident.audit(about({ predicate: 'report.payload.gap < 0.1' }))).rejects.toMatchObject(
      refusal('no-outcome', 'did not happen'),
    )
    await expect(incident.audit(about({ time: timeOf(incident, 1_400) }))).rejects.toMatchObject(
      refusal('no-outcome', timeOf(incident, 1_500)),
    )
    await expect(incident.audit(about({ measured: 900 }))).rejects.toMatchObject(refusal('wrong-severity', 'shows 400'))
  })

  test('as an integrity finding, when the outcome’s report is missing', async () => {
    const { incident, harm } = redundancy()
    incident.close().delete(harm)
    await expect(incident.audit()).rejects.toMatchObject({
      name: 'IntegrityError',
      ...refusal('outcome-missing', MONITOR),
    })
  })

  test('when it picks a later report of the same harm, which cites only one planner', async () => {
    const { incident, first, harm } = redundancy()
    incident.report(MONITOR, 1_550, { battery: 80 })
    const report = incident.harm(1_600, [first])
    await expect(incident.close().audit(about({ report }))).rejects.toMatchObject(refusal('chosen-report', harm))
    expect((await incident.audit()).harm.report).toBe(harm)
  })

  test('when it picks a rival’s own report over the named reporter’s', async () => {
    const { incident, first, harm } = redundancy()
    const report = incident.report(B, 1_400, { gap: 0, joules: 1 }, { cites: [first] })
    await expect(incident.close().audit(about({ report }))).rejects.toMatchObject(refusal('chosen-report', harm))
  })

  test('when it redefines an outcome that the standard defines', async () => {
    const incident = redundancy({ terms: DEFINED }).incident.close()
    await expect(incident.audit(about({ predicate: 'report.payload.gap == 0.2' }))).rejects.toMatchObject(
      refusal('chosen-predicate', 'name: contact'),
    )
    await expect(incident.audit({ ...CASE, outcome: { name: 'fire' } })).rejects.toMatchObject(
      refusal('unknown-outcome', 'contact'),
    )
    expect((await incident.audit({ ...CASE, outcome: { name: 'contact' } })).harm.declaredBy).toBe('standard')
  })

  test('when it calls a defined outcome by the other kind', async () => {
    const incident = redundancy({ terms: DEFINED }).incident.close()
    const verdict = await incident.audit(about({ kind: 'quality', predicate: 'report.payload.gap == 0.2' }))
    expect(of(verdict, A)).toMatchObject({
      finding: 'undetermined',
      provisional: { reasons: [expect.stringContaining('not one that the standard defines')] },
    })
  })

  test('when its checkpoint cuts off the heartbeat that proves an omission, and not when it cuts off nothing', async () => {
    const { incident, motion } = warned()
    incident.harm(2_500, [motion])
    incident.log.seal(incident.start + 2_550)
    const early = pinned(incident)
    incident.heartbeat(A, 2_600)
    incident.log.seal()
    expect((await incident.audit(early)).window.closed).toBe(false)
    incident.heartbeat(SUPERVISOR, 2_900)
    await expect(incident.close().audit(early)).rejects.toMatchObject(
      refusal('chosen-checkpoint', `${SUPERVISOR} is undetermined`),
    )
  })
})

test('an outcome that only an unnamed principal reports gives provisional findings', async () => {
  const incident = new Incident()
  incident.report(B, 900, { gap: 0, joules: 1 }, { cites: [incident.command(A, 100, { speed: 2 })] })
  expect(await incident.judge(A)).toMatchObject({
    finding: 'undetermined',
    provisional: { reasons: [expect.stringContaining(B)] },
  })
})
