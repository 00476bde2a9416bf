import { expect, test } from 'vitest'
import { encodeFrame } from '../../keeper/peers/frames.js'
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
