import { describe, expect, it } from 'vitest'
import { KeeperLink } from '../../../node/client/keeper-link.js'
import { writeKeyFile } from '../../../node/files/key-file.js'
import { createStore } from '../../../node/keeper/data-folder.js'
import { freePorts } from '../../../node/keeper/free-ports.js'
import { Session } from '../../../node/operator/session.js'
import { STREAM_START, signNext } from '../../../protocol/record/stream.js'
import { testNetwork } from '../../support/network.js'
import { until } from '../../support/until.js'

async function addresses() {
  const [http, p2p] = await freePorts(2)
  return { http: `http://127.0.0.1:${http}`, p2p: `/ip4/127.0.0.1/tcp/${p2p}` }
}

describe('a keeper that libp2p gets nowhere', () => {
  it('joins from one given address after every founder has moved', async () => {
    const net = await testNetwork({ public: false })
    const moved = await addresses()
    await net.enact([{ type: 'move', ...moved }])
    await net.stop()
    await net.start()

    const { signer } = await writeKeyFile(net.keyFile('port'), 'port', new Uint8Array(32).fill(7))
    const card = { name: 'port', key: signer.publicKey, ...(await addresses()) }
    const keeper = [`operator=${moved.http}`]
    await createStore(net.settings('port').data)
    net.launch('port', { keeper })
    const operator = await net.identity('operator')
    const session = new Session(net.network, operator, keeper)
    const enact = async (change) => session.enact(await session.draft([change], Date.now() + 3_600_000), operator)
    await enact({ type: 'add-keeper', card })
    await enact({ type: 'hold', name: 'after', from: 0, to: null, reason: 'a test' })
    expect(session.head.seal.cosigners).toEqual(['operator', 'port'])
  })

  it('hands what it accepted to the others, though it was removed while it was down', async () => {
    const net = await testNetwork({ keepers: 4, heartbeatMs: 200 })
    const [{ identity }] = await net.enrol([{ name: 'insurer/agent' }])
    await net.stop('insurer')
    const { epoch } = await net.enact([{ type: 'remove-keeper', name: 'insurer' }])
    // From the next seal on, no keeper lets it link, so it cannot learn of its removal.
    for (const name of net.keepers) await until(async () => (await net.link(name).status()).epoch > epoch + 1)
    const { http } = net.network.keepers.find(({ name }) => name === 'insurer')
    await net.launch('insurer').listening

    const signed = signNext(identity, STREAM_START, { kind: 'report' }, Date.now())
    const { results } = await new KeeperLink({ name: 'insurer', http }).submit([signed])
    expect(results[0].status).toBe('accepted')
    await until(async () => (await net.link('operator').lookup([signed.message.id])).results[0].status === 'sealed')
  })
})
