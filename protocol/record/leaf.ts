// The four kinds of leaf in the log, each a CBOR array that opens with its kind:
//
//   [0, version, network]                                                  leaf 0, the founding
//   [1, id, author, seq, time, to, kind, cited indexes, needs, subject]    a message's entry
//   [2, epoch, epoch's time, index of the change before, body]             a registry change
//   [3, number, time, previous header, entries, their root, registry]      the header that ends an epoch
import { fromHex, type Hex } from '../encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../encoding/cbor.js'
import { malformed, readBytes, readHash, readInteger, readList, readTuple, readWord } from '../encoding/fields.js'
import { InputError } from '../errors.js'
import { LIMITS } from '../limits.js'
import { MAX_LEAF_BYTES } from '../tlog/tiles.js'
import { decodeMessage, MESSAGE_KINDS, type Message, type MessageKind, readNeeds, readRecipients } from './message.js'
import { readLabel, readMemberName } from './names.js'

const LOG_VERSION = 1
const LEAF_TYPES = ['founding', 'entry', 'change', 'header'] as const

export interface FoundingLeaf {
  readonly type: 'founding'
  readonly network: Hex
}

/** What outlives a deleted message: its place in the graph and in its author's stream, and whom it went to. */
export interface Entry {
  readonly type: 'entry'
  readonly id: Hex
  readonly author: string
  readonly seq: number
  readonly time: number
  readonly to: readonly string[]
  readonly kind: Exclude<MessageKind, 'registry'>
  /** Log indexes, in the order of the message's citations. */
  readonly cites: readonly number[]
  readonly needs: number
  readonly subject: string | null
}

/** The whole signed message is in the leaf, so that nobody can delete a key or a standard from under the record. */
export interface ChangeLeaf {
  readonly type: 'change'
  readonly epoch: number
  readonly sealedAt: number
  /** The index of the registry change before this one; 0, the founding, for the first. */
  readonly previous: number
  readonly message: Message
}

export interface Header {
  readonly type: 'header'
  /** From 1. */
  readonly number: number
  /** The proposer's clock, in milliseconds since 1970; later than in the header before. */
  readonly time: number
  /** The leaf hash of the header before, or of leaf 0. */
  readonly previous: Hex
  /** How many leaves the epoch has before its header. */
  readonly count: number
  readonly entriesRoot: Hex
  /** The index of the latest registry change, this epoch's included; 0 if there is none. */
  readonly registry: number
}

export type Leaf = FoundingLeaf | Entry | ChangeLeaf | Header

export function entryOf(message: Message, cites: readonly number[]): Entry {
  const { id, author, seq, time, to, kind, needs, subject } = message
  if (kind === 'registry') throw new TypeError('a registry message is sealed as a change, not as an entry')
  return { type: 'entry', id, author, seq, time, to, kind, cites, needs, subject }
}

/** The id by which a message cites this leaf, if it can be cited. */
export function citableId(leaf: Leaf): Hex | undefined {
  return leaf.type === 'entry' ? leaf.id : leaf.type === 'change' ? leaf.message.id : undefined
}

export function encodeLeaf(leaf: Leaf): Uint8Array {
  return encodeCbor([LEAF_TYPES.indexOf(leaf.type), ...fieldsOf(leaf)])
}

function fieldsOf(leaf: Leaf): unknown[] {
  switch (leaf.type) {
    case 'founding':
      return [LOG_VERSION, fromHex(leaf.network)]
    case 'entry': {
      const { id, author, seq, time, to, kind, cites, needs, subject } = leaf
      return [fromHex(id), author, seq, time, to, MESSAGE_KINDS.indexOf(kind), cites, needs, subject]
    }
    case 'change':
      return [leaf.epoch, leaf.sealedAt, leaf.previous, leaf.message.bytes]
    case 'header':
      return [leaf.number, leaf.time, fromHex(leaf.previous), leaf.count, fromHex(leaf.entriesRoot), leaf.registry]
  }
}

export function decodeLeaf(bytes: Uint8Array): Leaf {
  const fields = readList(decodeCbor(bytes, 'the leaf', MAX_LEAF_BYTES), "the leaf's fields", 16)
  const type = readWord(fields[0], "the leaf's type", LEAF_TYPES)
  return { founding: readFounding, entry: readEntry, change: readChange, header: readHeader }[type](fields)
}

function readFounding(fields: unknown[]): FoundingLeaf {
  if (fields[1] !== LOG_VERSION) {
    throw new InputError('unsupported', `this release reads only version ${LOG_VERSION} logs`)
  }
  return { type: 'founding', network: readHash(readTuple(fields, 'leaf 0', 3)[2], 'the network') }
}

function readEntry(fields: unknown[]): Entry {
  const [, id, author, seq, time, to, kindCode, cited, needs, subject] = readTuple(fields, 'the entry', 10)
  const kind = readWord(kindCode, 'the kind', MESSAGE_KINDS)
  if (kind === 'registry') throw malformed('a registry message', 'sealed as a change')
  const cites = readList(cited, 'the citations', LIMITS.citations).map((index) => readInteger(index, 'a citation', 1))
  return {
    type: 'entry',
    id: readHash(id, "the message's id"),
    author: readMemberName(author, 'the author'),
    seq: readInteger(seq, 'the sequence number', 1),
    time: readInteger(time, 'the time', 0, LIMITS.time),
    to: readRecipients(to),
    kind,
    cites,
    needs: readNeeds(needs, cites.length),
    subject: subject === null ? null : readLabel(subject, 'the subject'),
  }
}

function readChange(fields: unknown[]): ChangeLeaf {
  const [, epoch, sealedAt, previous, body] = readTuple(fields, 'the registry change', 5)
  const message = decodeMessage(readBytes(body, "the change's message"))
  if (message.kind !== 'registry') throw malformed("a change's message", 'of kind registry')
  return {
    type: 'change',
    epoch: readInteger(epoch, "the change's epoch", 1),
    sealedAt: readInteger(sealedAt, "the change's time", 0, LIMITS.time),
    previous: readInteger(previous, 'the index of the change before'),
    message,
  }
}

function readHeader(fields: unknown[]): Header {
  const [, number, time, previous, count, entriesRoot, registry] = readTuple(fields, 'the header', 7)
  return {
    type: 'header',
    number: readInteger(number, "the epoch's number", 1),
    time: readInteger(time, "the epoch's time", 0, LIMITS.time),
    previous: readHash(previous, 'the hash of the header before'),
    count: readInteger(count, "the epoch's count of entries", 0, LIMITS.epochEntries),
    entriesRoot: readHash(entriesRoot, "the root of the epoch's entries"),
    registry: readInteger(registry, 'the index of the latest registry change'),
  }
}
