import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { attestorOf } from '../../../node/bridges/attest.js'
import { Recorder } from '../../../node/bridges/vda5050/recorder.js'
import { startFleetBridge } from '../../../node/bridges/vda5050/run.js'
import { vda5050Stack } from '../../../node/bridges/vda5050/stack.js'
import { Packets, startBroker } from '../../support/fleet.js'
import { run } from '../../support/in-process.js'
import { testNetwork } from '../../support/network.js'
import {
  auditOf,
  clientOf,
  enrol,
  example,
  runNode,
  sealedOf,
  standardIn,
  untilSealed,
} from '../../support/recording.js'

const BRIDGE = 'operator/bridge'
const CONTROL = 'operator/fleet-control'
/** For the tests that take seconds, through which a keeper would otherwise seal a hundred epochs. */
const SLOW = { epochMs: 100, heartbeatMs: 500 }
const AGV = 'operator/acme.agv'

async function site(vehicles: string[], pace = { epochMs: 20, heartbeatMs: 100 }) {
  const net = await testNetwork(pace)
  await enrol(net, BRIDGE, 'bridge')
  const { name, digest } = vda5050Stack(null)
  const reporters = vehicles.map((actuator) => ({ type: 'reporters' as const, actuator, names: [actuator] }))
  await net.enact([standardIn('vda5050'), { type: 'stack', name, digest }, ...reporters])
  return { net, client: await clientOf(net, BRIDGE) }
}

/** A recorder that is handed packets directly. */
async function scripted(version: 2 | 3, { own = true } = {}) {
  const { net, client } = await site([own ? AGV : 'acme.agv'])
  const warnings: string[] = []
  const recorder = new Recorder(attestorOf(client, { own }), (text) => warnings.push(text))
  const hear = (...packets: [string, Buffer][]) => {
    for (const packet of packets) recorder.record(...packet)
  }
  const audit = async (outcome: string) => {
    await client.flush()
    const file = join(net.folder, 'case.json')
    writeFileSync(
      file,
      JSON.stringify({ format: 'audita-case/1', outcome: { name: outcome }, stack: { name: 'vda5050' } }),
    )
    return auditOf(net, file)
  }
  const sealed = () => client.flush().then(() => sealedOf(net, BRIDGE))
  return { fleet: new Packets(version), hear, audit, sealed, warnings }
}

test("vda-5050-lib's master control and virtual vehicles, over a real broker, lead to a certified verdict", async () => {
  const { net, client } = await site(['operator/acme.agv-1', 'operator/acme.agv-2'], SLOW)
  const { url } = await startBroker()
  const warnings: string[] = []
  onTestFinished((await startFleetBridge(client, { broker: url, own: true }, (text) => warnings.push(text))).stop)
  await runNode(example('vda5050/fleet.mjs'), url)
  const isLast = ({ payload }) => payload?.message?.connectionState === 'OFFLINE'
  await untilSealed(net, BRIDGE, (all) => all.filter(isLast).length === 2)

  const bundle = join(net.folder, 'aisle.audita')
  const verdict = await auditOf(net, example('vda5050/case.yaml'), '--bundle', bundle)
  expect(warnings).toEqual([])
  expect(verdict.of[CONTROL]).toMatchObject({
    finding: 'culpable',
    lower: '1',
    flags: expect.arrayContaining(['attested']),
  })
  expect(verdict.of[CONTROL].breaches[0]).toMatchObject({ duty: 'speed-limit' })
  expect(verdict.of['operator/acme.agv-1']).toMatchObject({ finding: 'cleared' })
  expect((await run('replay', bundle, '--network', net.networkFile, '--json')).json.digest).toBe(verdict.digest)
})

test.each([2, 3] as const)(
  'version %i: a state acknowledges what it names, and a refusal took no effect',
  async (version) => {
    const { fleet, hear, sealed } = await scripted(version)
    const refusal = { errorType: 'noRouteError', errorReferences: [{ referenceKey: 'orderId', referenceValue: 'bad' }] }
    hear(fleet.order('lost', 1), fleet.order('a', 1), fleet.state({ orderId: 'a' }), fleet.order('a', 1.2, 1))
    hear(fleet.action('p', 'startPause'), fleet.order('bad', 1))
    hear(
      fleet.state({ orderId: 'a', orderUpdateId: 1, x: 11, speed: 1, actions: { p: 'FINISHED' }, errors: [refusal] }),
    )
    const [lost, order, receipt, , update, pause, bad, second, refused, report] = await sealed()
    expect(order).toMatchObject({
      kind: 'command',
      subject: CONTROL,
      to: [AGV],
      effect: { state: { orderId: 'a', maxSpeed: 1 } },
    })
    expect(receipt).toMatchObject({ kind: 'receipt', subject: AGV, cites: [order.id] })
    expect(update.cites).toEqual([order.id])
    expect(second.cites).toEqual([update.id, bad.id, pause.id])
    expect(refused).toMatchObject({ cites: [bad.id], effect: { actuator: AGV, state: null } })
    expect(report).toMatchObject({
      cites: [update.id, pause.id],
      effect: { state: { speed: 1, orderedSpeed: 1.2, position: { x: 11 } } },
    })
    expect((await sealed()).flatMap(({ cites }) => cites)).not.toContain(lost.id)
  },
)

test('a gap in headerId, and a packet that cannot be read, are put on the record', async () => {
  const { fleet, hear, sealed, warnings } = await scripted(2)
  const first = fleet.state({})
  fleet.headers.state += 2
  hear(first, first, fleet.state({}), [first[0], Buffer.from('{"headerId": 4}')])
  expect((await sealed()).map(({ payload }) => payload)).toMatchObject([
    { type: 'state' },
    { type: 'header-gap', vehicle: AGV, topic: 'state', from: 0, to: 3, missed: 2 },
    { type: 'state' },
    { type: 'unreadable' },
  ])
  expect(warnings).toEqual([expect.stringContaining('2 missed'), expect.stringContaining('timestamp')])
})

test('a vehicle that exceeds a compliant order is culpable, and fleet control is not', async () => {
  const { fleet, hear, audit } = await scripted(3)
  hear(
    fleet.order('a', 1),
    ...[1, 2, 3].map((x) => fleet.state({ orderId: 'a', x, speed: 2.4, fieldViolation: x === 3 })),
  )
  const { of } = await audit('fast-approach')
  expect(of[AGV]).toMatchObject({ finding: 'culpable', lower: '1' })
  expect(of[CONTROL]).toMatchObject({ finding: 'involved', breaches: [] })
})

test('an earlier order that was too fast is a breach, and no cause', async () => {
  const { fleet, hear, audit } = await scripted(2)
  hear(fleet.order('earlier', 3), fleet.state({ orderId: 'earlier', x: 9, speed: 3 }), fleet.order('a', 1))
  hear(fleet.state({ orderId: 'a', x: 3, speed: 2.4, fieldViolation: true }))
  const { of } = await audit('fast-approach')
  expect(of[CONTROL]).toMatchObject({ finding: 'involved', breaches: [{ duty: 'speed-limit' }] })
})

async function driveOn({ fleet, hear }, between = () => {}, more = {}) {
  const at = (x: number) => fleet.state({ orderId: 'a', x, speed: 1, ms: 1000 * x, fieldViolation: x >= 2, ...more })
  hear(fleet.action('earlier', 'stateRequest'), fleet.order('a', 1), at(1), at(2))
  between()
  // The clock of the bridge and the keeper alike is put past the deadline, which spares the wait.
  const { now } = Date
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + 1_050)
  onTestFinished(() => clock.mockRestore())
  hear(at(3.5), at(5))
}

test('a pause that fleet control never sent is an omission', async () => {
  const scene = await scripted(2)
  await driveOn(scene)
  const { of } = await scene.audit('driving-on')
  expect(of[CONTROL]).toMatchObject({ finding: 'culpable', breaches: [{ duty: 'pause-on-field-violation' }] })
  expect(of[AGV].finding).toBe('culpable')
})

test('a pause that the bridge may have missed never becomes an omission', async () => {
  const scene = await scripted(2)
  await driveOn(scene, () => {
    scene.fleet.action('missed', 'startPause')
    scene.hear(scene.fleet.action('next', 'stateRequest'))
  })
  expect((await scene.audit('driving-on')).of[CONTROL]).toMatchObject({ finding: 'undetermined', breaches: [] })
})

test.each([2, 3] as const)('version %i: nor does a pause that only the vehicle heard', async (version) => {
  const scene = await scripted(version)
  const paused = { orderId: 'a', x: 2.5, speed: 1, ms: 2_500, fieldViolation: true, actions: { missed: 'RUNNING' } }
  await driveOn(scene, () => scene.hear(scene.fleet.state(paused)))
  expect(scene.warnings).toEqual([expect.stringContaining('did not hear: action missed')])
  expect((await scene.audit('driving-on')).of[CONTROL]).toMatchObject({ finding: 'undetermined', breaches: [] })
})

test('fleet control owes no pause to a vehicle that is driven by hand', async () => {
  const scene = await scripted(2)
  await driveOn(scene, undefined, { operatingMode: 'MANUAL', speed: 2 })
  const { of } = await scene.audit('driving-on')
  expect(of[CONTROL].breaches).toEqual([])
  expect(of[AGV].breaches.map(({ duty }) => duty)).not.toContain('keep-to-order')
})

test('an early spelling of an action, a wrapped headerId and an unreadable time are taken for what they are', async () => {
  const { fleet, hear, sealed, warnings } = await scripted(2)
  const [topic, bytes] = fleet.action('p', 'startPause')
  hear([topic, Buffer.from(String(bytes).replace('actionType', 'actionName'))])
  hear(fleet.state({ fieldViolation: true, timestamp: 'soon', headerId: 2 ** 32 - 1 }))
  hear(fleet.state({ fieldViolation: true, headerId: 0 }))
  const states = (await sealed()).flatMap(({ effect }) => effect?.state ?? [])
  expect(states).toMatchObject([{ actions: ['startPause'] }, { fieldViolationMs: 0 }, { fieldViolationMs: 0 }])
  expect(warnings).toEqual([])
})

test('a retained order is not dated now, and a refused subscription is not taken for a quiet fleet', async () => {
  const { net, client } = await site([AGV], SLOW)
  const { broker, url, publish } = await startBroker()
  const fleet = new Packets(3)
  const warnings: string[] = []
  await publish(...fleet.order('old', 3), true)
  const { stop } = await startFleetBridge(client, { broker: url, own: true }, (text) => warnings.push(text))
  onTestFinished(stop)
  const actsIn = (stream) => stream.filter(({ kind }) => kind !== 'heartbeat')
  const sealed = (count: number) => untilSealed(net, BRIDGE, (all) => actsIn(all).length >= count).then(actsIn)
  await sealed(1)

  broker.authorizeSubscribe = (_client, subscription, done) =>
    done(null, warnings.some((text) => text.includes('cannot listen')) ? subscription : null)
  for (const each of Object.values(broker.clients)) each.close()
  const [retained, deaf] = await sealed(2)
  expect(deaf.seq).toBeGreaterThan(retained.seq + 1)
  expect(warnings).toEqual([expect.stringContaining('is lost'), expect.stringContaining('cannot listen')])
  await publish(...fleet.order('new', 1))
  expect(await sealed(3)).toMatchObject([
    { kind: 'report', subject: null, effect: null, payload: { type: 'retained' } },
    { payload: { type: 'not-listening' } },
    { kind: 'command', effect: { state: { orderId: 'new' } } },
  ])
})

test("for another party's fleet the bridge acknowledges nothing, and its word gives only provisional findings", async () => {
  const scene = await scripted(2, { own: false })
  await driveOn(scene)
  const { of } = await scene.audit('driving-on')
  expect(of['fleet-control'].breaches).toEqual([])
  expect(of['acme.agv']).toMatchObject({ finding: 'undetermined', provisional: { finding: 'culpable' } })
  expect(of['acme.agv'].provisional.reasons.join()).toContain(BRIDGE)
})
