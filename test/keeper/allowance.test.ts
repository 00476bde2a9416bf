import { expect, test } from 'vitest'
import { checkChoice } from '../../keeper/agreement/candidate.js'
import { encodeFrame } from '../../keeper/peers/frames.js'
import { STREAM_START, signNext } from '../../protocol/record/stream.js'
import { encodeBatch } from '../../protocol/record/submission.js'
import { Allowance } from '../../protocol/registry/allowance.js'
import { MOTION_ALLOWANCE, MOTION_RESERVE_BYTES } from '../../protocol/registry/limits.js'
import { startKeepers } from '../support/keepers.js'

const mandate = (net) => net.clients.motion([{ type: 'mandate', name: 'k0/a', text: 'x'.repeat(2_000) }])

function leave(net, bytes, keepers = [0, 1, 2, 3]) {
  for (const i of keepers) {
    const { allowance } = net.keeper(i).registry
    allowance.spend('k0', allowance.left('k0', net.timeline.now) - bytes, net.timeline.now)
  }
}

test('an allowance comes back at its rate, never past its size, and for each name apart', () => {
  const allowance = new Allowance({ bytes: 100, msPerByte: 10 })
  allowance.spend('a', 130, 5_000)
  expect([5_000, 5_309, 6_300, 99_000].map((time) => allowance.left('a', time))).toEqual([-30, 0, 100, 100])
  expect([allowance.waitFor('a', 20, 5_000), allowance.waitFor('b', 20, 5_000)]).toEqual([500, 0])
  for (let i = 0; i < 2_000; i++) allowance.spend(`passer-by ${i}`, 1, 5_000)
  expect(allowance.left('a', 5_000)).toBe(-30)
})

test("a sealed motion counts against its keeper's allowance, at every keeper and after a restart", async () => {
  const net = await startKeepers()
  await net.seal([mandate(net)])
  await net.rest()
  await net.restart(3)
  const [enrolment, last] = net.keeper().registry.changes.map(({ leaf }) => leaf)
  const spent = enrolment.message.bytes.length + last.message.bytes.length
  const back = Math.floor((last.sealedAt - enrolment.sealedAt) / 250)
  for (const { keeper } of net.hosts) {
    expect(keeper.registry.allowance.left('k0', last.sealedAt)).toBe(MOTION_ALLOWANCE.bytes - spent + back)
    expect(keeper.registry.allowance.left('k1', last.sealedAt)).toBe(MOTION_ALLOWANCE.bytes)
  }
})

test('no keeper promises a motion that would eat into the reserve, and it says how long to wait', async () => {
  const net = await startKeepers()
  leave(net, MOTION_RESERVE_BYTES)
  expect((await net.submit([mandate(net)], 1)).results).toMatchObject([
    { code: 'refused-motion', message: expect.stringMatching(/k0 has used up its allowance.* in 10 min/) },
  ])
})

test('a keeper that gossips and proposes past its allowance gets only what fits sealed, and stops nothing', async () => {
  const net = await startKeepers()
  const motions = [mandate(net), mandate(net)]
  leave(net, 3_000, [1, 2, 3])
  const frame = encodeFrame({ kind: 'messages', content: encodeBatch(motions) }, 0)
  for (const { keeper } of net.hosts) keeper.receive(frame, net.hosts[0].linkKey)
  const { epoch } = net.keeper(1).status()
  await net.until(() => net.keeper(1).status().epoch > epoch + 5)
  await net.seal([net.report()], 1)
  const ids = motions.map(({ message }) => message.id)
  expect(await net.lookup(ids, 1)).toMatchObject([{ status: 'sealed' }, { status: 'accepted' }])
})

test('a motion that waits for its allowance holds up no message, since none may cite it yet', async () => {
  const net = await startKeepers()
  const motion = mandate(net)
  leave(net, 0)
  const frame = encodeFrame({ kind: 'messages', content: encodeBatch([motion]) }, 0)
  for (const { keeper } of net.hosts) keeper.receive(frame, net.hosts[0].linkKey)
  await net.until(() => net.keeper(1).status().pending === 1)
  const citing = net.report('k0/a', { cites: [motion.message.id] })
  expect((await net.submit([citing], 1)).results).toMatchObject([{ code: 'unknown-citation', retry: true }])
})

test('a proposal cannot bring into the pool a message that cites an unsealed motion', async () => {
  const net = await startKeepers(1)
  const motion = mandate(net)
  const citing = net.report('k0/a', { cites: [motion.message.id] })
  const check = (held) => () => checkChoice(net.keeper().parts.context, net.timeline.now, held, false)
  expect(check([motion, net.report()])).not.toThrow()
  expect(check([motion, citing])).toThrow('cites a motion')
  await net.seal([motion])
  await net.seal([citing])
})

test('a motion sealed while all clocks ran ahead does not bar the next once they are put right', async () => {
  const net = await startKeepers(1)
  net.hosts[0].skewMs = 3e10
  await net.seal([mandate(net)])
  net.hosts[0].skewMs = 0
  await net.seal([mandate(net)])
})

/** Two messages for one place, whose proof is nearly as large as a proof can be. */
const rivalsOf = (net, name) =>
  ['a', 'b'].map((letter) => {
    const effect = { actuator: 'arm', state: letter.repeat(15_000) }
    return signNext(net.world.identity(name), STREAM_START, { kind: 'report', effect }, net.timeline.now)
  })

test("members that equivocate cannot spend a keeper's whole allowance, nor fill its memory", async () => {
  const net = await startKeepers(1)
  const names = Array.from({ length: 48 }, (_, i) => `k0/twin-${i}`)
  const keyOf = (name) => net.world.identity(name).signer.publicKey
  await net.enact(...names.map((name) => ({ type: 'enrol', name, key: keyOf(name), role: 'principal' })))
  const { registry } = net.keeper()
  const proven = () => names.filter((name) => registry.hasEquivocated(name, 'messages')).length
  leave(net, MOTION_ALLOWANCE.bytes / 2 + 60_000, [0])
  await net.seal(names.flatMap((name) => rivalsOf(net, name)))
  expect(proven()).toBe(2)
  expect(net.keeper().equivocations().length).toBeLessThan(names.length)

  const { epoch } = net.keeper().status()
  await net.timeline.pass(net.world.network.heartbeatMs)
  expect(net.keeper().status().epoch).toBeLessThanOrEqual(epoch + 1)
  await net.enact({ type: 'revoke', name: names[0] })

  net.hosts[0].skewMs = 4 * 3_600_000
  await net.until(() => proven() > 2)
})
