// Each parser gets good input with a few bytes spliced, and must give a value or one of our own errors.
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { decodeEquivocation, encodeEquivocation } from '../../protocol/agreement/equivocation.js'
import { openCheckpoint } from '../../protocol/agreement/seal.js'
import { fromUtf8, toUtf8 } from '../../protocol/encoding/bytes.js'
import { AuditaError } from '../../protocol/errors.js'
import { decodeEnvelope, encryptPayload } from '../../protocol/record/encryption.js'
import { decodeLeaf, encodeLeaf } from '../../protocol/record/leaf.js'
import { decodeMessage } from '../../protocol/record/message.js'
import { decodePayload } from '../../protocol/record/payload.js'
import { leafHash } from '../../protocol/tlog/merkle.js'
import { formatNote } from '../../protocol/tlog/note.js'
import { readSlot } from '../../protocol/tlog/pack.js'
import { formatPolicy, parsePolicy, policyOf } from '../../protocol/tlog/policy.js'
import { formatProofFile, parseProofFile } from '../../protocol/tlog/proof-file.js'
import { decodeEntryTile, decodeHashTile, encodeEntryTile, parseTilePath } from '../../protocol/tlog/tiles.js'
import { formatWitnessRequest, parseWitnessRequest } from '../../protocol/tlog/witness.js'
import { chattyLog } from '../support/sealed-logs.js'

const { log } = chattyLog(3)
const width = log.leaves.length
const tile = { level: 0, index: 0, width }
const [note, proof] = [log.checkpoint(), log.leaves.map(leafHash)]
const onText = (parse) => (bytes) => parse(fromUtf8(bytes, 'the text'))
const encrypted = encryptPayload('x', 'a/b', [{ name: 'insurer', key: log.identity('insurer').signer.publicKey }])

// Where the third item writes the value back, the bytes must come out the same: one value, one encoding.
const PARSERS = {
  messages: [[...log.bodies.values()], decodeMessage],
  leaves: [log.leaves, decodeLeaf, encodeLeaf],
  payloads: [[...log.payloads.values()], decodePayload],
  envelopes: [[decodePayload(encrypted).envelope], decodeEnvelope],
  notes: [[toUtf8(note)], onText((text) => openCheckpoint(text, log.network)), (read) => toUtf8(formatNote(read))],
  'hash tiles': [[await log.read(`tile/0/000.p/${width}`)], (bytes) => decodeHashTile(bytes, tile), Buffer.concat],
  'entry tiles': [[encodeEntryTile(log.leaves)], (bytes) => decodeEntryTile(bytes, tile), encodeEntryTile],
  packs: [
    [await log.read(`tile/bodies/000.p/${width}`)],
    (bytes) => log.leaves.map((_, slot) => readSlot(bytes, width, slot)),
  ],
  'tile paths': [[toUtf8('tile/entries/x001/234.p/17')], onText(parseTilePath)],
  policies: [[toUtf8(formatPolicy(policyOf(log.network, log.network.keepers)))], onText(parsePolicy)],
  'proof files': [
    [toUtf8(formatProofFile({ extra: proof[0], index: 3, proof, checkpoint: note }))],
    onText(parseProofFile),
    (read) => toUtf8(formatProofFile(read)),
  ],
  'witness requests': [[toUtf8(formatWitnessRequest(3, proof, note))], onText(parseWitnessRequest)],
  equivocations: [
    [encodeEquivocation({ kind: 'trees', first: note, second: note, prefixRoot: proof[0], proof })],
    decodeEquivocation,
    encodeEquivocation,
  ],
}

// Lengths that promise gigabytes, deep nesting, and the characters that text formats split on.
const HOSTILE = [
  '9affffffff',
  '5bffffffffffffffff',
  'bb00000000ffffffff',
  '9f',
  'c0',
  'f97e00',
  '81'.repeat(9_000),
  '0a0a',
  '20'.repeat(9_000),
  '39'.repeat(400),
]
const inserts = fc.oneof(
  { arbitrary: fc.uint8Array({ maxLength: 2 }), weight: 5 },
  fc.string({ maxLength: 2 }).map(toUtf8),
  fc.constantFrom(...HOSTILE).map((hex) => Buffer.from(hex, 'hex')),
)
const splices = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.constantFrom(0, 1, 1, 1, 2, 40, 1e9), inserts), {
  minLength: 1,
  maxLength: 3,
})

test.each(Object.entries(PARSERS))('no damage to %s crashes their parser', (_, [samples, parse, write]) => {
  for (const sample of samples) parse(sample)
  const property = fc.property(fc.constantFrom(...samples), splices, (sample, edits) => {
    const splice = (bytes, [place, cut, insert]) => {
      const at = place % (bytes.length + 1)
      return Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + cut)])
    }
    const bytes = edits.reduce(splice, sample)
    let value: unknown
    try {
      value = parse(bytes)
    } catch (error) {
      if (error instanceof AuditaError) return
      throw error
    }
    if (write) expect(bytes.equals(write(value))).toBe(true)
  })
  fc.assert(property, { seed: 7, numRuns: 1_000 })
})
