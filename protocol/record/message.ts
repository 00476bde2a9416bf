// A signed message is the statement
//
//   [version, network, author, seq, time, to, kind, cites, needs, effect, seed, model, payload, subject,
//    inferred, signature]
//
// Its id is the hash of the signed bytes. The id thus leaves out the signature, and a copy with a bad
// signature has the same id as the genuine message.
import { type SignatureCheck, type Signer, verifySignature } from '../crypto/signature.js'
import { statementFormat } from '../crypto/statement.js'
import { equalBytes, fromHex, type Hex, toHex } from '../encoding/bytes.js'
import {
  distinct,
  malformed,
  readBytes,
  readHash,
  readInteger,
  readList,
  readTuple,
  readWord,
} from '../encoding/fields.js'
import { readValue, type Value } from '../encoding/value.js'
import { InputError } from '../errors.js'
import { LIMITS } from '../limits.js'
import { readKeeperName, readLabel, readMemberName } from './names.js'

const VERSION = 1
export const MESSAGE_KINDS = ['command', 'report', 'receipt', 'heartbeat', 'registry'] as const
export type MessageKind = (typeof MESSAGE_KINDS)[number]

/**
 * On a command: the state that its author commits the actuator to. On a report: the state that the cited
 * commands did produce there, or null if they took no effect.
 */
export interface Effect {
  readonly actuator: string
  readonly state: Value
}

export interface MessageContent {
  readonly network: Hex
  readonly author: string
  /** The place in the author's stream, from 1. Registry messages stand outside any stream, at 0. */
  readonly seq: number
  /** The author's claim, in milliseconds since 1970. */
  readonly time: number
  readonly to: readonly string[]
  readonly kind: MessageKind
  /** What the author acted on. For a receipt, what it acknowledges. */
  readonly cites: readonly Hex[]
  /** How many of the citations the author needed: all of them, any one, or a number between. */
  readonly needs: number
  readonly effect: Effect | null
  readonly seed: number | null
  readonly model: string | null
  readonly payloadHash: Hex | null
  /** Whom the message is attested for, when its author is a bridge. */
  readonly subject: string | null
  /** The citations that a bridge inferred, and did not see stated. */
  readonly inferred: readonly Hex[]
}

export interface Message extends MessageContent {
  readonly id: Hex
  /** The body: the message as it is sent and stored. */
  readonly bytes: Uint8Array
}

const format = statementFormat('message', 15, LIMITS.registryMessageBytes)
let lastNetwork: { bytes: Uint8Array; id: Hex } = { bytes: new Uint8Array(), id: '' }

/** Refuses to return a message that a keeper would refuse as malformed. */
export function signMessage(content: MessageContent, signer: Signer): Message {
  const { cites, effect, payloadHash } = content
  const fields = [
    VERSION,
    fromHex(content.network),
    content.author,
    content.seq,
    content.time,
    content.to,
    MESSAGE_KINDS.indexOf(content.kind),
    cites.map(fromHex),
    content.needs,
    effect && [readLabel(effect.actuator, "the effect's actuator"), readValue(effect.state, "the effect's state")],
    content.seed,
    content.model,
    payloadHash && fromHex(payloadHash),
    content.subject,
    content.inferred.map((id) => cites.indexOf(id)).sort((a, b) => a - b),
  ]
  return decodeMessage(format.sign(fields, signer))
}

/** Checks all but the signature, which needs the author's key. */
export function decodeMessage(bytes: Uint8Array): Message {
  const fields = format.read(bytes)
  const [version, network, author, seq, time, to, kindCode, cited, needs, effect, seed, model, payload, subject] =
    fields
  if (version !== VERSION) throw new InputError('unsupported', `this release reads only version ${VERSION} messages`)
  const kind = readWord(kindCode, 'the kind', MESSAGE_KINDS)
  const isRegistry = kind === 'registry'
  const citations = readList(cited, 'the citations', LIMITS.citations).map((id) => readHash(id, 'a citation'))
  const cites = distinct(citations, 'the citations')
  return checkKind({
    id: format.idOf(bytes),
    network: readNetwork(network),
    author: isRegistry ? readKeeperName(author, 'the author') : readMemberName(author, 'the author'),
    seq: isRegistry ? readInteger(seq, 'the sequence number', 0, 0) : readInteger(seq, 'the sequence number', 1),
    time: readInteger(time, 'the time', 0, LIMITS.time),
    to: readRecipients(to),
    kind,
    cites,
    needs: readNeeds(needs, cites.length),
    effect: effect === null ? null : readEffect(effect),
    seed: seed === null ? null : readInteger(seed, 'the seed'),
    model: model === null ? null : readLabel(model, 'the model'),
    payloadHash: payload === null ? null : readHash(payload, "the payload's hash"),
    subject: subject === null ? null : readLabel(subject, 'the subject'),
    inferred: readInferred(fields[14], cites),
    bytes,
  })
}

/** What must hold for the message to be signed with `key`. */
export function signatureCheckOf({ bytes }: Message, key: Hex): SignatureCheck {
  const { signed, signature } = format.split(bytes)
  return { key, signature, signed }
}

export function isSignedBy(message: Message, publicKey: Hex): boolean {
  const { signed, signature } = signatureCheckOf(message, publicKey)
  return verifySignature(publicKey, signature, signed)
}

export function readRecipients(field: unknown): string[] {
  const names = readList(field, 'the recipients', LIMITS.recipients).map((name) => readLabel(name, 'a recipient'))
  return distinct(names, 'the recipients')
}

export function readNeeds(field: unknown, citations: number): number {
  return readInteger(field, 'the number of citations needed', Math.min(1, citations), citations)
}

/** Nearly all messages name the network that the last one did, and can share its string. */
function readNetwork(field: unknown): Hex {
  const bytes = readBytes(field, 'the network', 32)
  if (!equalBytes(bytes, lastNetwork.bytes)) lastNetwork = { bytes, id: toHex(bytes) }
  return lastNetwork.id
}

function readEffect(field: unknown): Effect {
  const [actuator, state] = readTuple(field, 'the effect', 2)
  return { actuator: readLabel(actuator, "the effect's actuator"), state: readValue(state, "the effect's state") }
}

function readInferred(field: unknown, cites: readonly Hex[]): Hex[] {
  let next = 0
  return readList(field, 'the inferred citations', cites.length).map((item) => {
    const position = readInteger(item, "an inferred citation's position", next, cites.length - 1)
    next = position + 1
    return cites[position] as Hex
  })
}

function checkKind(message: Message): Message {
  const { kind, cites, to, effect, payloadHash, bytes } = message
  if (kind !== 'registry' && bytes.length > LIMITS.messageBytes) {
    const mend = 'Move bulk from the effect to the payload.'
    throw new InputError(
      'too-large',
      `the message is ${bytes.length} bytes; the limit is ${LIMITS.messageBytes}. ${mend}`,
    )
  }
  if (kind === 'command' && cites.length === 0) {
    throw new InputError(
      'no-citation',
      "a command must cite what it acts on; a first command cites its author's mandate",
    )
  }
  if (kind === 'receipt' && (cites.length === 0 || effect || payloadHash !== null)) {
    // No duty and no cause looks inside a receipt, so an order must not travel in one.
    throw malformed('a receipt', 'the acknowledgement of at least one message, with no effect or payload')
  }
  const isBare = cites.length === 0 && to.length === 0 && payloadHash === null
  if (kind === 'heartbeat' && (!isBare || effect)) throw malformed('a heartbeat', 'empty')
  if (kind === 'registry' && (!isBare || !effect || message.subject !== null)) {
    throw malformed('a registry message', 'an effect and nothing else')
  }
  return message
}
