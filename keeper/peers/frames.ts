// What keepers send each other. A frame is a version byte, a kind byte, eight bytes of the sender's clock and then:
//
//   gossip                                 request              its answer
//   ballot        a ballot                 status     epoch     [epoch, seal, ballots, cosignatures]
//   proposal      [ballot, outline]        outline    value     an outline, or nothing
//   cosignature   a note of one line       fetch      ids       a batch
//   messages      a batch                  log        index     [[body, payload] or [header's time, seal], ...]
//   proof         an equivocation proof
//
// Nobody reads the clock. It makes a frame that is sent again differ, so that gossip does not drop it as a repeat.
import { viewOf } from '../../protocol/encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../../protocol/encoding/cbor.js'
import { readBytes, readInteger, readList, readText, readTuple, readWord } from '../../protocol/encoding/fields.js'
import { InputError } from '../../protocol/errors.js'
import { LIMITS } from '../../protocol/limits.js'
import { BATCH_LIMITS, type Submission } from '../../protocol/record/submission.js'
import { FRAME_BYTES, PEER_LIMITS } from '../limits.js'

const VERSION = 1
const HEAD_BYTES = 10
const KINDS = ['ballot', 'proposal', 'cosignature', 'messages', 'proof', 'status', 'outline', 'fetch', 'log'] as const
export type FrameKind = (typeof KINDS)[number]

export interface Frame {
  readonly kind: FrameKind
  readonly content: Uint8Array
}

export function encodeFrame({ kind, content }: Frame, now: number): Uint8Array {
  const frame = new Uint8Array(HEAD_BYTES + content.length)
  frame.set([VERSION, KINDS.indexOf(kind)])
  viewOf(frame).setFloat64(2, now)
  frame.set(content, HEAD_BYTES)
  return frame
}

export function decodeFrame(frame: Uint8Array): Frame {
  if (frame.length > FRAME_BYTES) throw new InputError('too-large', `a frame is limited to ${FRAME_BYTES} bytes`)
  if (frame.length < HEAD_BYTES || frame[0] !== VERSION) {
    throw new InputError('unsupported', `this release reads only version ${VERSION} frames`)
  }
  return { kind: readWord(frame[1], "the frame's kind", KINDS), content: frame.subarray(HEAD_BYTES) }
}

export function decodeCount(content: Uint8Array): number {
  return readInteger(decodeCbor(content, 'the number', 9), 'the number')
}

export function decodeProposal(content: Uint8Array): { ballot: Uint8Array; outline: Uint8Array } {
  const [ballot, outline] = readTuple(decodeCbor(content, 'the proposal', FRAME_BYTES, 2), 'the proposal', 2)
  return { ballot: readBytes(ballot, "the proposal's ballot"), outline: readBytes(outline, "the proposal's outline") }
}

/** Ballots and cosignatures come only when both sides are agreeing on the same epoch. */
export interface PeerStatus {
  readonly epoch: number
  readonly seal: string | null
  readonly ballots: readonly Uint8Array[]
  readonly cosignatures: readonly string[]
}

export function encodeStatus({ epoch, seal, ballots, cosignatures }: PeerStatus): Uint8Array {
  return encodeCbor([epoch, seal, ballots, cosignatures])
}

export function decodeStatus(bytes: Uint8Array): PeerStatus {
  const status = decodeCbor(bytes, 'the status', FRAME_BYTES, 4 + PEER_LIMITS.ballots + LIMITS.noteSignatures)
  const [epoch, seal, ballots, notes] = readTuple(status, 'the status', 4)
  return {
    epoch: readInteger(epoch, "the peer's epoch"),
    seal: seal === null ? null : readText(seal, "the peer's seal"),
    ballots: readList(ballots, 'the ballots', PEER_LIMITS.ballots).map((each) => readBytes(each, 'a ballot')),
    cosignatures: readList(notes, 'the cosignatures', LIMITS.noteSignatures).map((each) => readText(each, 'a note')),
  }
}

/** The end of an epoch. The receiver builds the header itself. */
export interface EpochEnd {
  readonly time: number
  readonly seal: string
}

/** One for each log index. */
export type LogItem = Submission | EpochEnd

export function encodeLogPage(items: readonly LogItem[]): Uint8Array {
  return encodeCbor(items.map((item) => ('seal' in item ? [item.time, item.seal] : [item.body, item.payload])))
}

export function decodeLogPage(bytes: Uint8Array): LogItem[] {
  const page = decodeCbor(bytes, 'the page', FRAME_BYTES, 3 * BATCH_LIMITS.submissions)
  return readList(page, "the page's items", BATCH_LIMITS.submissions).map((item) => {
    const [first, second] = readTuple(item, 'an item', 2)
    if (typeof first === 'number') return { time: readInteger(first, 'a time'), seal: readText(second, 'a seal') }
    return { body: readBytes(first, 'a body'), payload: second === null ? null : readBytes(second, 'a payload') }
  })
}
