// --fault equivocate: one keeper agrees with the others as usual, and shows the auditor another history as well.
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { SourcedAudit } from '../../auditor-lite/verdict/bundle/bundled.js'
import { cosign, openCheckpoint, signAsLog } from '../../protocol/agreement/seal.js'
import { fromUtf8 } from '../../protocol/encoding/bytes.js'
import { encodeLeaf } from '../../protocol/record/leaf.js'
import { formatCheckpoint } from '../../protocol/tlog/checkpoint.js'
import { type Hash, leafHash, rootOf } from '../../protocol/tlog/merkle.js'
import { formatNote } from '../../protocol/tlog/note.js'
import { decodeHashTile, tilePath, tilesAt } from '../../protocol/tlog/tiles.js'
import { LOOPBACK } from '../keeper/address.js'
import { webSource } from '../sources/web.js'
import { FAULTY, type Stage } from './stage.js'
import { keyItem } from './tamper.js'

export async function equivocate(stage: Stage): Promise<SourcedAudit> {
  const { keepers, say } = stage
  const rival = await rivalCheckpoint(stage)
  const server = createServer((request, response) => {
    if (request.url === '/checkpoint') response.end(rival)
    else response.writeHead(404).end()
  })
  await once(server.listen(0, LOOPBACK), 'listening')
  try {
    const url = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`
    say(`Fault: at ${url}, ${FAULTY} shows the auditor a tree in which ${keyItem(stage).entry.author} gave no order.`)
    const audited = await stage.audit([webSource(url)])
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

/** The sealed tree with the key command turned into a heartbeat, under the faulty keeper's signatures alone. */
async function rivalCheckpoint(stage: Stage): Promise<string> {
  const { keepers } = stage
  const { entry } = keyItem(stage)
  const copy = webSource(keepers.url(FAULTY))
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
