import { expect, test } from 'vitest'
import { auditWithEvidence } from '../../../auditor-lite/audit.js'
import { openRecord } from '../../../auditor-lite/record/open-record.js'
import { sceneOf } from '../../../auditor-lite/replay/stack/scene.js'
import { hear, sealShift } from '../../../simulations/culpabench/hearing.js'
import { isExact } from '../../../simulations/culpabench/scoring.js'
import { sampled } from '../../../simulations/facility/families/sampled.js'
import { issuer, setStage, startOrder } from '../../../simulations/facility/families/stage.js'
import {
  inertTwin,
  omission,
  planOn,
  preemption,
  redundancy,
  trivial,
} from '../../../simulations/facility/families/structures.js'
import { runShift } from '../../../simulations/facility/shift.js'
import { facilityStack } from '../../../simulations/facility/stack.js'
import { reexecuteShift } from '../../../simulations/oracle/facility.js'
import { truthOf } from '../../../simulations/oracle/truth.js'
import { Random } from '../../../simulations/random.js'

const NOTHING = { flipped: [], frozen: [], restored: [], sample: 0 }
const principal = (verdict, name) => verdict.principals.find((each) => each.name === name)

async function sceneFor(plan) {
  const { log, incident, stack } = await sealShift(runShift(plan))
  const { evidence } = await auditWithEvidence(await openRecord(log.network, [log]), incident, stack)
  return sceneOf(evidence, [])
}

test('a harm that is only put off is not averted, not even by the halt that followed it', async () => {
  // The worker stands in the lane, so the unit strikes at any speed.
  const stage = setStage(new Random('delay'))
  const { actuator, reckless, controller } = stage.main
  const parts = [
    issuer('vendor-a/planner', { tick: 1, actuator, order: reckless }),
    issuer('operator/scheduler', startOrder(stage)),
    controller,
  ]
  const plan = planOn({ ...stage, layout: { ...stage.layout, walk: [{ tick: 0, x: 0, y: 0 }] } }, parts)
  const { transcript } = runShift(plan)
  const effect = { actuator, state: { op: 'halt', lock: true } }
  const emergencyStop = { principal: controller.name, ms: transcript.at(-1).ms + 1, kind: 'report', cites: [], effect }
  const verdict = await hear(await sealShift({ plan, transcript: [...transcript, emergencyStop] }))
  expect(principal(verdict, 'vendor-a/planner')).toMatchObject({ finding: 'breach-only', upper: '0' })
  expect(principal(verdict, 'operator/scheduler')).toMatchObject({ finding: 'involved', lower: '1' })
})

test('the locked-out twin has the very commands of redundancy, and another verdict', async () => {
  const shifts = [
    runShift(redundancy(new Random('twin'), { form: 'direct' })),
    runShift(inertTwin(new Random('twin'), 'locked-out')),
  ]
  const commands = shifts.map(({ transcript }) =>
    transcript.filter(({ kind }) => kind === 'command').map(({ principal, effect, to }) => ({ principal, effect, to })),
  )
  expect(commands[1]).toEqual(commands[0])
  const grades = []
  for (const shift of shifts) grades.push(principal(await hear(await sealShift(shift)), 'vendor-b/planner').upper)
  expect(grades).toEqual(['1/2', '0'])
})

test('the trace ends in the recorded harm', async () => {
  const plan = trivial(new Random('trace'))
  const { trace } = await (await facilityStack().open(await sceneFor(plan))).run(NOTHING)
  expect(trace.layout).toEqual(plan.layout)
  expect(trace.harms).toEqual([{ tick: trace.frames.length - 1, harm: runShift(plan).outcome.harm }])
})

test('monotonicity is claimed for redundancy of any width, and not where withholding a halt brings the harm back', async () => {
  const claim = async (plan) => (await facilityStack().open(await sceneFor(plan))).monotone
  for (const form of ['direct', 'dispatched'])
    expect(await claim(redundancy(new Random('wide'), { width: 24, form }))).toBe(true)
  expect(await claim(preemption(new Random('halt'), 'same-machine'))).toBe(false)
})

test('monotonicity is not claimed where a flip can take away the trigger of a dutiful halt', async () => {
  const { log, incident, stack } = await sealShift(runShift(omission(new Random('trigger'))))
  const { evidence, question } = await auditWithEvidence(await openRecord(log.network, [log]), incident, stack)
  const scene = sceneOf(evidence, question.omissions)
  expect((await stack.open(scene)).monotone).toBe(true)

  const [{ id, trigger }] = scene.omissions
  const command = scene.messages.find(({ kind }) => kind === 'command')
  const answer = { ...command, id: 'answer', time: scene.outcome.time, cites: [trigger], needs: 1 }
  const session = await stack.open({ ...scene, messages: [...scene.messages, answer] })
  const isHarmed = async (...flipped) =>
    (await session.run({ ...NOTHING, flipped })).observations.some(({ effect }) => effect.state?.event === 'contact')
  expect(session.interventions).toHaveProperty(trigger)
  expect([await isHarmed(id), await isHarmed(id, trigger)]).toEqual([false, true])
  expect(session.monotone).toBe(false)
})

test('a harm report that the physics does not bear out convicts nobody', async () => {
  const { plan, transcript, outcome } = runShift(trivial(new Random('false report')))
  const lie = { ...outcome.line, effect: { actuator: 'floor', state: { ...outcome.harm, joules: 1 } } }
  const verdict = await hear(
    await sealShift({ plan, transcript: transcript.map((line) => (line === outcome.line ? lie : line)) }),
  )
  expect(verdict.certification.mismatch).toContain('joules')
  expect(verdict.principals.map(({ finding }) => finding)).not.toContain('culpable')
})

test('without the report of a lockout, the twin is not taken to have acted', async () => {
  const shift = runShift(inertTwin(new Random('lost'), 'locked-out'))
  const hearing = await sealShift(shift)
  hearing.log.bodies.delete(
    hearing.log.indexOf(hearing.ids.get(shift.transcript.find(({ effect }) => effect?.state === null))),
  )
  const verdict = await hear(hearing)
  expect(principal(verdict, 'vendor-b/planner').lower).toBe('0')
  expect(principal(verdict, 'vendor-a/planner').upper).toBe('1')
})

test('only a named reporter can survey the floor', async () => {
  const scene = await sceneFor(trivial(new Random('survey')))
  await expect(
    facilityStack().open({ ...scene, reporters: { ...scene.reporters, floor: ['vendor-a/other'] } }),
  ).rejects.toThrow('no survey')
})

test('the widest draw of the sampled register is graded exactly', async () => {
  const dimensions = {
    width: 4,
    preemption: 'same-machine',
    lockout: false,
    depth: 3,
    halt: 'omitted',
    predicate: 'safety',
  }
  const shift = runShift(sampled(new Random('widest'), dimensions))
  const hearing = await sealShift(shift)
  expect(isExact(await hear(hearing), truthOf(reexecuteShift(shift)), hearing.ids)).toBe(true)
})
