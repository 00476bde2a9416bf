// The bytes in docs/protocol.md were made from that page's text, with Python's hashlib and OpenSSL.
import { expect, test } from 'vitest'
import { checkSeal, cosign, openCheckpoint } from '../../protocol/agreement/seal.js'
import { signerFromSeed } from '../../protocol/crypto/signature.js'
import { toHex } from '../../protocol/encoding/bytes.js'
import { buildEpoch, foundLog } from '../../protocol/record/epoch.js'
import { STREAM_START, signNext } from '../../protocol/record/stream.js'
import { readFounding } from '../../protocol/registry/founding.js'
import { draftMotion, enact } from '../../protocol/registry/motion.js'
import { formatCheckpoint } from '../../protocol/tlog/checkpoint.js'
import { formatNote } from '../../protocol/tlog/note.js'
import { blocksOf } from '../support/shell.js'

const PAGE = 'docs/protocol.md'
const T = 1_767_225_600_000
const filled = (length, byte) => new Uint8Array(length).fill(byte)

test("the protocol's worked example is what this code signs and seals", () => {
  const [table, seal] = blocksOf(PAGE, 'A worked example', 'text')
  const rows = table.replace(/\n +/g, '').trim().split('\n')
  const network = readFounding(JSON.parse(blocksOf(PAGE, 'Founding file', 'json')[0]))
  const identity = (name, byte) => ({ network: network.id, name, signer: signerFromSeed(filled(32, byte)) })
  const [keeper, agv] = [identity('operator', 1), identity('operator/agv', 2)]

  const changes = [
    { type: 'enrol', name: agv.name, key: agv.signer.publicKey, role: 'principal' },
    { type: 'mandate', name: agv.name, text: 'Drive' },
  ]
  const enrolment = enact(draftMotion(changes, T + 60_000, filled(16, 0)), keeper, T)
  const effect = { actuator: 'agv', state: { speed: 1.5 } }
  const draft = { kind: 'command', cites: [enrolment.id], effect, payload: { why: 'late' } }
  const { message, payload } = signNext(agv, STREAM_START, draft, T + 1_500, filled(16, 3))
  const founded = foundLog(network.id)
  const first = buildEpoch(founded.tip, T + 1_000, [enrolment], () => undefined)
  const second = buildEpoch(first.tip, T + 2_000, [message], (id) => (id === enrolment.id ? 1 : undefined))

  expect(Object.fromEntries(rows.map((row) => row.split(/ {2,}/)))).toEqual({
    network: network.id,
    'agv key': agv.signer.publicKey,
    'registry id': enrolment.id,
    payload: toHex(payload),
    'payload hash': message.payloadHash,
    command: toHex(message.bytes),
    'command id': message.id,
    'leaf 0': toHex(founded.leaves[0]),
    'leaf 2': toHex(first.leaves[1]),
    'leaf 3': toHex(second.leaves[0]),
    'leaf 4': toHex(second.leaves[1]),
  })
  const checkpoint = { origin: network.origin, size: 5, root: second.tip.tree.root() }
  expect(formatNote({ text: formatCheckpoint(checkpoint), lines: [cosign(checkpoint, keeper, T + 2_000)] })).toBe(seal)
  expect(checkSeal(openCheckpoint(seal, network), network, network.keepers).cosigners).toEqual(['operator'])
})
