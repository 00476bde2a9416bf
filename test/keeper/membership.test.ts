import { expect, test } from 'vitest'
import { checkSeal, openCheckpoint } from '../../protocol/agreement/seal.js'
import { CALM } from '../../simulations/network/mesh.js'
import { startKeepers } from '../support/keepers.js'

function cosigners(net) {
  const { network, registry } = net.keeper()
  const keepers = registry.keepersAt(net.keeper().status().epoch)
  return checkSeal(openCheckpoint(net.keeper().checkpoint(), network), network, keepers).cosigners
}

function giveNewKey(net, i) {
  const { signer } = net.world.identity(`k${i}`, 1)
  net.hosts[i].signers.push(signer)
  return { type: 'rotate-keeper', name: `k${i}`, key: signer.publicKey }
}

test('a new keeper joins from nothing, over a rotation, and its cosignature counts', async () => {
  const net = await startKeepers()
  // One epoch that takes more than one page.
  const bulky = () => net.report('k0/a', { payload: 'x'.repeat(900_000) })
  await Promise.all([net.keeper().submit([bulky(), bulky()]), net.seal([bulky()])])
  await net.enact(giveNewKey(net, 1))
  await net.enact({ type: 'add-keeper', card: net.world.cardOf('newcomer') })
  net.world.addHost('newcomer').start()
  await net.rest()
  net.hosts[2].crash()
  await net.seal([net.report()])
  expect(cosigners(net)).toEqual(['k0', 'k1', 'k3', 'newcomer'])
})

test('a lone keeper can add a second, without whom it then seals nothing', async () => {
  const net = await startKeepers(1)
  await net.enact({ type: 'add-keeper', card: net.world.cardOf('newcomer') })
  net.world.addHost('newcomer').start()
  await net.seal([net.report()])
  expect(cosigners(net)).toEqual(['k0', 'newcomer'])
})

test('a removed keeper is dropped, refuses messages, and can hand on what it promised', async () => {
  const net = await startKeepers()
  await net.enact({ type: 'remove-keeper', name: 'k3' })
  await net.until(() => net.keeper(3).status().state === 'observing')
  expect((await net.submit([net.report()], 3)).results).toMatchObject([{ code: 'unavailable', retry: true }])
  await net.seal([net.report()])
  expect(
    net
      .keeper()
      .peers()
      .map(({ name }) => name),
  ).toEqual(['k1', 'k2'])

  net.isolate(2)
  await net.submit([net.report()], 2)
  await net.submit(net.keeper(2).unsealed())
  expect(net.keeper().status().pending).toBe(1)
})

test('a keeper that was away for its own rotation finds its way back', async () => {
  const net = await startKeepers()
  net.hosts[3].crash()
  const rotation = giveNewKey(net, 3)
  await net.enact(rotation)
  await net.seal([net.report()])
  await net.restart(3)
  await net.rest()
  expect(net.keeper(3).linkSigner.publicKey).toBe(rotation.key)
})

test('a rotation goes through when only the rotated keeper sees its seal', async () => {
  const net = await startKeepers()
  net.hosts[3].crash()
  const rotation = giveNewKey(net, 1)
  net.world.mesh.weather = {
    ...CALM,
    starves: (traffic, to) => traffic === 'request' || (traffic === 'cosignature' && to !== net.hosts[1]),
  }
  await net.submit([net.clients.motion([rotation])])
  await net.until(() => net.keeper(1).linkSigner.publicKey === rotation.key)
  net.world.mesh.weather = CALM
  await net.seal([net.report()])
  await net.seal([net.report()])
  expect(cosigners(net)).toEqual(['k0', 'k1', 'k2'])
})
