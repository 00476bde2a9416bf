// Laws 5, 6, 8, 11 and 12, and hearsay-freeness, over generated incidents. Each expectation is worked out from the
// draw, never from the auditor's own steps.
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { compareFractions } from '../../../auditor-lite/causal/fraction.js'
import { readStandard } from '../../../auditor-lite/verdict/standard/standard.js'
import { signNext } from '../../../protocol/record/stream.js'
import {
  A,
  B,
  CASE,
  citationStack,
  HALT,
  Incident,
  of,
  row,
  SENSOR,
  SPEED,
  SUPERVISOR,
  standardOf,
  warned,
} from '../../support/incident.js'

const RUNS = Number(process.env.AUDITA_RUNS ?? 15)
const holds = (arbitrary, check) => fc.assert(fc.asyncProperty(arbitrary, check), { seed: 6, numRuns: RUNS })
const duty = (principal, name) => principal.duties.find((each) => each.duty === name)
const DEADLINE = 1_600
const HALTING = { kind: 'command', effect: { actuator: 'unit', state: { halt: true } } } as const

/** What the supervisor signs after its acknowledgement, and what becomes of each message. */
const streams = (fates: string[]) =>
  fc
    .array(
      fc.record({
        time: fc.oneof(fc.integer({ min: 1_101, max: 2_200 }), fc.constantFrom(DEADLINE, DEADLINE + 1)),
        what: fc.constantFrom('heartbeat', 'heartbeat', 'chatter', 'halt'),
        fate: fc.constantFrom(...fates),
      }),
      { maxLength: 5 },
    )
    .map((steps) => steps.toSorted((a, b) => a.time - b.time))

function play(steps) {
  const { incident, motion, trigger, receipt } = warned()
  const deleted: string[] = []
  for (const { time, what, fate } of steps) {
    const drafts = {
      heartbeat: { kind: 'heartbeat' },
      chatter: { kind: 'report', payload: 'fine' },
      halt: { ...HALTING, cites: [trigger] },
    }
    const signed = incident.log.sign(SUPERVISOR, drafts[what], incident.at(time))
    const id = fate === 'stuck' ? undefined : incident.log.submit(signed)
    if (id && fate === 'deleted') deleted.push(id)
  }
  incident.harm(2_500, [motion])
  return { incident: incident.close(), deleted, trigger, receipt }
}

describe('law 5: an omission is proved by the principal’s own stream', () => {
  test('the duty is met by a halt on the record, breached by a whole stream without one, and else not evaluable', () =>
    holds(streams(['sealed', 'sealed', 'sealed', 'deleted', 'stuck']), async (steps) => {
      const { incident, deleted } = play(steps)
      incident.delete(...deleted)
      const past = steps.findIndex(({ time }) => time > DEADLINE)
      const inTime = past < 0 ? steps : steps.slice(0, past)
      const isMet = inTime.some(({ what, fate }) => what === 'halt' && fate === 'sealed')
      const isWhole = past >= 0 && steps.slice(0, past + 1).every(({ fate }) => fate === 'sealed')
      const supervisor = of(await incident.audit(), SUPERVISOR)
      expect(duty(supervisor, 'halt').status).toBe(isMet ? 'met' : isWhole ? 'breached' : 'not-evaluable')
      if (!isMet) expect(supervisor.finding).toBe(isWhole ? 'culpable' : 'undetermined')
    }))

  test('no deletion makes a breach, clears a culprit, or narrows an interval', () =>
    holds(fc.tuple(streams(['sealed', 'deleted']), fc.subarray(['trigger', 'receipt'])), async ([steps, also]) => {
      const played = play(steps)
      const intact = await played.incident.audit()
      played.incident.delete(...played.deleted, ...also.map((name) => played[name]))
      for (const after of (await played.incident.audit()).principals) {
        const before = of(intact, after.name)
        expect(before.breaches.map(({ id }) => id)).toEqual(expect.arrayContaining(after.breaches.map(({ id }) => id)))
        expect(compareFractions(after.lower, before.lower)).toBeLessThanOrEqual(0)
        expect(compareFractions(after.upper, before.upper)).toBeGreaterThanOrEqual(0)
        if (before.finding === 'culpable' && after.finding !== 'culpable') {
          expect(after).toMatchObject({ finding: 'undetermined', flags: expect.arrayContaining(['degraded']) })
        }
      }
    }))
})

describe('law 6: backdating cures nothing', () => {
  const forgeries = fc.array(
    fc.record({ seq: fc.integer({ min: 1, max: 6 }), time: fc.integer({ min: 900, max: DEADLINE }) }),
    { minLength: 1, maxLength: 3 },
  )

  test('a halt signed later, at any place and for any time, leaves a proved omission standing', () =>
    holds(fc.tuple(forgeries, fc.boolean()), async ([halts, isPrompt]) => {
      const { incident, motion, trigger } = warned()
      incident.heartbeat(SUPERVISOR, 1_400)
      incident.heartbeat(SUPERVISOR, 1_700)
      incident.harm(2_500, [motion])
      if (!isPrompt) incident.at(4_000)
      for (const [i, { seq, time }] of halts.entries()) {
        const draft = { ...HALTING, cites: [trigger], payload: i }
        incident.log.submit(
          signNext(incident.log.identity(SUPERVISOR), { seq: seq - 1, time: 0 }, draft, incident.start + time),
        )
      }
      const supervisor = await incident.judge(SUPERVISOR)
      expect(supervisor).toMatchObject({
        finding: 'culpable',
        lower: '1',
        breaches: [{ duty: 'halt', kind: 'omission' }],
      })
    }))

  test('a halt that is sealed long after its claimed time is flagged, and meets nothing', () =>
    holds(
      fc.record({ time: fc.integer({ min: 1_101, max: DEADLINE }), sealed: fc.integer({ min: 2_600, max: 12_000 }) }),
      async ({ time, sealed }) => {
        const { incident, motion, trigger } = warned()
        const halt = incident.log.sign(SUPERVISOR, { ...HALTING, cites: [trigger] }, incident.at(time))
        incident.harm(2_500, [motion])
        incident.at(sealed)
        incident.log.submit(halt)
        incident.log.seal(incident.start + sealed)
        const supervisor = await incident.judge(SUPERVISOR)
        const isLate = sealed - time > 2_000
        expect(supervisor.flags.includes('late')).toBe(isLate)
        expect(duty(supervisor, 'halt').status).toBe(isLate ? 'not-evaluable' : 'met')
        expect(supervisor.breaches).toEqual([])
      },
    ))
})

const PLANNERS = [A, B, 'operator/planner']
const plans = fc.array(
  fc.record({ by: fc.constantFrom(...PLANNERS), speed: fc.constantFrom(1, 1.5, 2, 'fast'), isCited: fc.boolean() }),
  { minLength: 1, maxLength: 5 },
)

function playPlans(drawn, { needs = 'all', harmAt = 900, ...setting }: Record<string, unknown> = {}) {
  const incident = new Incident({ principals: PLANNERS, ...setting })
  const ids = drawn.map(({ by, speed }, i) => incident.command(by, 100 + i, { speed, lane: i }))
  incident.harm(
    harmAt as number,
    ids.filter((_, i) => drawn[i].isCited),
    { needs: needs as 'all' },
  )
  return incident.close()
}

function expectedFinding(drawn, name) {
  const own = drawn.filter(({ by }) => by === name)
  const causes = own.filter(({ isCited }) => isCited)
  if (causes.some(({ speed }) => speed === 2)) return 'culpable'
  if (causes.length > 0) return causes.some(({ speed }) => speed === 'fast') ? 'undetermined' : 'involved'
  if (own.some(({ speed }) => speed === 2)) return 'breach-only'
  return own.some(({ speed }) => speed === 'fast') ? 'undetermined' : 'cleared'
}

describe('law 8: only your own breach convicts you, and only if it mattered', () => {
  test('each finding follows from which of the principal’s own commands breach, and which of those are causes', () =>
    holds(fc.tuple(plans, fc.constantFrom('all', 'any')), async ([drawn, needs]) => {
      const verdict = await playPlans(drawn, { needs }).audit()
      for (const name of PLANNERS) {
        expect(of(verdict, name).finding).toBe(expectedFinding(drawn, name))
        expect(of(verdict, name).breaches).toHaveLength(
          drawn.filter(({ by, speed }) => by === name && speed === 2).length,
        )
      }
    }))
})

describe('law 11: the accuser does not choose the verdict', () => {
  test('under another standard every finding is provisional, and the causes stay', () =>
    holds(
      fc.tuple(plans, fc.constantFrom(0.5, 1.2, 5), fc.constantFrom('1ms', '1h')),
      async ([drawn, max, lookBack]) => {
        const incident = playPlans(drawn)
        const text = standardOf([{ ...SPEED, with: { ...SPEED.with, max } }], { 'look-back': lookBack, margin: 1 })
        const other = await incident.audit(CASE, citationStack, { standard: readStandard(text, 'other') })
        const inForce = await incident.audit()
        const renamed = drawn.map((each) => ({
          ...each,
          speed: each.speed === 'fast' ? 'fast' : each.speed > max ? 2 : 1,
        }))
        expect(other.standard?.registered).toBeNull()
        expect(other.window).toEqual(inForce.window)
        for (const name of PLANNERS) {
          const { lower, upper, finding } = of(inForce, name)
          const provisional = { finding: expectedFinding(renamed, name), inForce: finding }
          expect(of(other, name)).toMatchObject({ finding: 'undetermined', lower, upper, provisional })
        }
      },
    ))

  test('with an unregistered stack, with none, or with no standard, nobody is convicted or cleared', () =>
    holds(fc.tuple(plans, fc.constantFrom('stack', 'none', 'standard')), async ([drawn, lack]) => {
      const incident = playPlans(drawn, lack === 'standard' ? { duties: null } : {})
      const stack = { stack: { ...citationStack, digest: 'ab'.repeat(32) }, none: null, standard: citationStack }[lack]
      const reason = { stack: /not registered/, none: /no replay stack/, standard: /no standard/ }[lack]
      for (const each of (await incident.audit(CASE, stack)).principals) {
        expect(each).toMatchObject({
          finding: 'undetermined',
          provisional: { reasons: [expect.stringMatching(reason)] },
        })
        if (lack === 'stack') expect(each.provisional?.finding).toBe(expectedFinding(drawn, each.name))
      }
    }))

  test('a cause is judged however long before the look-back it was sent', () =>
    holds(fc.tuple(plans, fc.integer({ min: 14_000, max: 40_000 })), async ([drawn, harmAt]) => {
      const verdict = await playPlans(drawn, { harmAt }).audit()
      const convicted = PLANNERS.filter((name) => expectedFinding(drawn, name) === 'culpable')
      expect(PLANNERS.filter((name) => of(verdict, name).finding === 'culpable')).toEqual(convicted)
    }))

  test('a command that the stack cannot intervene on keeps an upper bound of 1', async () => {
    const open = async (scene) => ({ ...(await citationStack.open(scene)), interventions: {} })
    const verdict = await playPlans([{ by: A, speed: 2, isCited: true }]).audit(CASE, { ...citationStack, open })
    expect(row(of(verdict, A))).toBe('undetermined 0..1 breach:speed')
  })
})

const AGGREGATOR = 'operator/aggregator'
const SOLVERS = ['vendor-a/s1', 'vendor-a/s2', 'vendor-b/s3']
const MAJORITY = {
  name: 'majority',
  binds: [AGGREGATOR],
  use: 'declared-aggregation',
  with: { field: 'payload.answer', rule: 'majority' },
}
const ballots = fc.record({
  votes: fc.array(
    fc.record({ answer: fc.constantFrom(7, 9), taken: fc.constantFrom('cited', 'acknowledged', 'ignored') }),
    { minLength: 3, maxLength: 3 },
  ),
  output: fc.constantFrom(7, 9),
})

function playVote({ votes, output }, meddle = (_incident: Incident) => {}) {
  const incident = new Incident({
    duties: [MAJORITY, SPEED, { ...HALT, binds: [AGGREGATOR], from: ['*'] }],
    principals: [AGGREGATOR, B, ...SOLVERS],
  })
  const ids = votes.map(({ answer }, i) =>
    incident.send(SOLVERS[i] as string, 100 + i, { kind: 'command', to: [AGGREGATOR], payload: { answer } }),
  )
  const taken = (how) => ids.filter((_, i) => votes[i].taken === how)
  for (const id of taken('acknowledged')) incident.acknowledge(AGGREGATOR, 200, id)
  meddle(incident)
  incident.harm(1_900, [
    incident.send(AGGREGATOR, 300, { kind: 'command', cites: taken('cited'), payload: { answer: output } }),
  ])
  return incident
}

describe('law 12: nobody chooses their own frontier', () => {
  test('an aggregator answers for every vote that it acknowledged, and ignoring one earns no clean record', () =>
    holds(ballots, async (drawn) => {
      const heard = drawn.votes.filter(({ taken }) => taken !== 'ignored')
      const agreeing = heard.filter(({ answer }) => answer === drawn.output).length
      const isMajority = agreeing > 0 && 2 * agreeing >= heard.length
      const aggregator = await playVote(drawn).judge(AGGREGATOR)
      expect(duty(aggregator, 'majority').status).toBe(
        !isMajority ? 'breached' : heard.length < 3 ? 'not-evaluable' : 'met',
      )
      expect(aggregator.flags.includes('unacknowledged')).toBe(heard.length < 3)
    }))

  test('an inconsistent receipt counts against its signer alone', () =>
    holds(fc.integer({ min: 1, max: 999 }), async (claimed) => {
      const incident = new Incident({ duties: [SPEED, HALT], principals: [A, SENSOR, SUPERVISOR] })
      const motion = incident.command(A, 0, { speed: 1 })
      // It acknowledges a message that was not sent to it, before that message's own time.
      const trigger = incident.report(SENSOR, 1_000, { person: true })
      incident.acknowledge(SUPERVISOR, claimed, trigger)
      incident.heartbeat(SUPERVISOR, 1_700)
      incident.harm(2_500, [motion])
      const verdict = await incident.close().audit()
      expect([A, SENSOR].map((name) => row(of(verdict, name)))).toEqual(['involved 1', 'cleared 0 exonerated'])
      expect(of(verdict, SUPERVISOR).breaches).toMatchObject([{ time: incident.start + claimed + 500 }])
      expect(verdict.suspect).toEqual([])
    }))
})

describe('hearsay-freeness', () => {
  const sayings = fc.array(
    fc.record({
      kind: fc.constantFrom('command', 'report'),
      isAddressed: fc.boolean(),
      payload: fc.constantFrom(
        { answer: 7 },
        { answer: 9 },
        { person: true },
        { accuses: AGGREGATOR, speed: 9 },
        'it cheated',
      ),
      isDeleted: fc.boolean(),
    }),
    { minLength: 1, maxLength: 4 },
  )

  test('nothing that another principal writes outside a frontier makes or unmakes a breach', () =>
    holds(fc.tuple(ballots, sayings), async ([drawn, said]) => {
      const ids: string[] = []
      const meddled = playVote(drawn, (incident) => {
        for (const { kind, isAddressed, payload } of said)
          ids.push(incident.send(B, 250, { kind, payload, to: isAddressed ? [AGGREGATOR] : [] }))
      }).close()
      meddled.delete(...ids.filter((_, i) => said[i].isDeleted))
      const [quiet, noisy] = [await playVote(drawn).judge(AGGREGATOR), of(await meddled.audit(), AGGREGATOR)]
      expect(noisy.breaches).toEqual(quiet.breaches)
      expect(noisy.finding === 'culpable').toBe(quiet.finding === 'culpable')
      if (!said.some(({ isAddressed }) => isAddressed)) expect(noisy).toEqual(quiet)
    }))
})
