// --fault equivocate: one keeper agrees with the others as usual, and shows the auditor another history as well.
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import type { SourcedAudit } from '../../auditor-lite/verdict/bundle/bundled.js'
import { checkSeal, cosign, openCheckpoint, signAsLog } from '../../protocol/agreement/seal.js'
import { fromUtf8 } from '../../protocol/encoding/bytes.js'
import { encodeLeaf } from '../../protocol/record/leaf.js'
import { formatCheckpoint } from '../../protocol/tlog/checkpoint.js'
import { type Hash, leafHash, rootOf } from '../../protocol/tlog/merkle.js'
import { formatNote } from '../../protocol/tlog/note.js'
import { decodeHashTile, tilePath, tilesAt } from '../../protocol/tlog/tiles.js'
import { LOOPBACK } from '../keeper/address.js'
import { waitUntil } from '../poll.js'
import { openSources } from '../sources/open-sources.js'
import { webSource } from '../sources/web.js'
import { FAULTY, type Stage } from './stage.js'
import { keyItem } from './tamper.js'

export async function equivocate(stage: Stage): Promise<SourcedAudit> {
  const { keepers, say } = stage
  const honest = await honestFace(stage)
  const rival = await rivalCheckpoint(stage, honest)
  const server = createServer((request, response) => {
    if (request.url === '/checkpoint') response.end(rival)
    else response.writeHead(404).end()
  })
  await once(server.listen(0, LOOPBACK), 'listening')
  try {
    const url = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`
    say(`Fault: at ${url}, ${FAULTY} shows the auditor a tree in which ${keyItem(stage).entry.author} gave no order.`)
    const audited = await stage.audit([webSource(url), honest])
    const [caught] = audited.verdict.equivocations
    if (caught) {
      const { index } = await keepers.enact([{ type: 'equivocation', proof: caught.proof }], 'insurer')
      say(`The auditor holds both signatures of ${caught.signers.join(', ')}. The proof is sealed as entry ${index}.`)
    }
    return audited
  } finally {
    server.close().closeAllConnections()
  }
}

/**
 * The faulty keeper's copy, held at a seal that bears its own cosignature. The other three can seal without it, and
 * a rival of such a seal would convict nobody.
 */
async function honestFace({ keepers, intact }: Stage): Promise<LogSource> {
  const { network } = keepers
  const [copy] = (await openSources([keepers.url(FAULTY)], network)) as [LogSource]
  let held: Uint8Array | undefined
  await waitUntil(`${FAULTY} cosigns a seal of the incident`, async () => {
    held = await copy.read('checkpoint')
    const seal = held && checkSeal(openCheckpoint(fromUtf8(held, 'the checkpoint'), network), network, network.keepers)
    return seal !== undefined && seal.size >= intact.verdict.case.checkpoint.size && seal.cosigners.includes(FAULTY)
  })
  return { name: copy.name, read: async (path, slots) => (path === 'checkpoint' ? held : copy.read(path, slots)) }
}

/** The sealed tree with the key command turned into a heartbeat, under the faulty keeper's signatures alone. */
async function rivalCheckpoint(stage: Stage, copy: LogSource): Promise<string> {
  const { keepers } = stage
  const { entry } = keyItem(stage)
  const read = async (path: string): Promise<Uint8Array> => (await copy.read(path)) ?? new Uint8Array()
  const { origin, size } = openCheckpoint(fromUtf8(await read('checkpoint'), 'the checkpoint'), keepers.network)
  const hashes: Hash[] = []
  for (const tile of tilesAt(0, size)) hashes.push(...decodeHashTile(await read(tilePath(tile)), tile))
  hashes[entry.index] = leafHash(encodeLeaf({ ...entry, kind: 'heartbeat', to: [], cites: [], needs: 0 }))

  const rival = { origin, size, root: rootOf(hashes) }
  const identity = await keepers.identity(FAULTY)
  const lines = [signAsLog(rival, identity), cosign(rival, identity, Date.now())]
  return formatNote({ text: formatCheckpoint(rival), lines })
}
