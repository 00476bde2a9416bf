import { once } from 'node:events'
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { expect, it, onTestFinished } from 'vitest'
import { logsOf, Witness } from '../../../node/watch/witness/witness.js'
import { checkSeal, logKeyOf, openCheckpoint } from '../../../protocol/agreement/seal.js'
import { signerFromSeed } from '../../../protocol/crypto/signature.js'
import { formatVerifierKey, noteKey, signersOf } from '../../../protocol/tlog/note.js'
import { testNetwork } from '../../support/network.js'
import { until } from '../../support/until.js'

const signerOf = (byte) => signerFromSeed(new Uint8Array(32).fill(byte))

async function serveWitness(name, network) {
  const notes = new Map()
  const store = { get: async (hash) => notes.get(hash), put: async (hash, note) => void notes.set(hash, note) }
  const witness = new Witness(
    { name, signer: signerOf(1) },
    logsOf([formatVerifierKey(logKeyOf(network, network.keepers[0]))]),
    store,
  )
  const server = createServer(async (request, response) => {
    const { status, body } = await witness.addCheckpoint(await buffer(request))
    response.writeHead(status, status === 409 ? { 'content-type': 'text/x.tlog.size' } : {}).end(body)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return { key: witness.key, url: `http://127.0.0.1:${server.address().port}` }
}

it("a keeper publishes an outside witness's cosignature as its log grows, and never one that does not verify", async () => {
  const net = await testNetwork({ heartbeatMs: 200 })
  const honest = await serveWitness('honest.example', net.network)
  const impostor = {
    ...(await serveWitness('other.example', net.network)),
    key: noteKey('other.example', 'cosignature', signerOf(2).publicKey),
  }
  await net.stop()
  await expect(net.start('operator', { witness: [honest.url] })).rejects.toThrow('--witness must be')
  await net.start('operator', { witness: [honest, impostor].map(({ key, url }) => `${formatVerifierKey(key)} ${url}`) })

  const witnessedPast = (size) =>
    until(async () => {
      const checkpoint = openCheckpoint(
        Buffer.from(await net.link('operator').read('checkpoint')).toString(),
        net.network,
      )
      return checkpoint.size > size && signersOf(checkpoint, [honest.key]).length === 1 && checkpoint
    })
  const later = await witnessedPast((await witnessedPast(0)).size)
  expect(checkSeal(later, net.network, net.network.keepers).cosigners).toEqual(['operator'])
  expect(later.lines.map(({ name }) => name)).not.toContain('other.example')
})
