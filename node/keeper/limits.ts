import { FRAME_BYTES } from '../../keeper/limits.js'

/** What a keeper takes from other keepers. */
export const P2P_LIMITS = {
  /** One gossiped frame, one request, or one answer. */
  frameBytes: FRAME_BYTES,
  /** What a link may hold for a peer that does not read. Past it frames are dropped, and catch-up mends the loss. */
  sendBufferBytes: 16_777_216,
  /** Smaller frames, which ballots and cosignatures are, may be relayed even where no link is missing. */
  sampledBytes: 4_096,
  requestMs: 10_000,
  /** In each direction, with each peer. */
  openRequests: 16,
  /** Of every kind, that a peer may open on one connection. */
  streams: 64,
  connectionsPerPeer: 2,
  dialMs: 10_000,
  /** From one address. The keepers of a local network share one. */
  connectionsPerSecond: 100,
  pendingHandshakes: 256,
  pendingHandshakesPerAddress: 32,
  handshakeMs: 10_000,
  pulseMs: 500,
  /** A link that brings nothing for this many pulses is hung up and dialled again. */
  silentPulses: 12,
} as const

/** What a keeper takes from agents and auditors. */
export const HTTP_LIMITS = {
  connections: 4_096,
  connectionsPerAddress: 1_024,
  headersMs: 10_000,
  /** For the whole of a request to arrive. */
  requestMs: 30_000,
  /** With no byte moving either way. Longer than the longest wait that a request may ask for. */
  idleMs: 45_000,
  jsonBytes: 262_144,
  /** Bodies that are arriving or being checked. One address gets half of the queue for signature checks. */
  bodyBytes: 67_108_864,
  bodyBytesPerAddress: 8_388_608,
  /** Answers that their clients have yet to take. */
  answerBytes: 134_217_728,
  answerBytesPerAddress: 33_554_432,
  /** Unanswered requests on one connection. */
  pipelined: 8,
  /** Packs being put together at once, and requests for more that may wait their turn. */
  packReads: 2,
  waitingPackReads: 256,
  retryAfterSeconds: 1,
  /** Credentials whose signatures have been checked. */
  rememberedCredentials: 10_000,
} as const

/** Refused submissions. Checking 2 MiB of the costliest kind takes about a second. */
export const WASTE_LIMITS = {
  /** For one member, or one address: 4 MiB at once, and 128 KiB a second. */
  sender: { bytes: 4_194_304, msPerByte: 1_000 / 131_072 },
  /** For all addresses together, when they show no credential. */
  strangers: { bytes: 16_777_216, msPerByte: 1_000 / 524_288 },
  /** Added for each message, since a signature costs the same however short its message is. */
  messageBytes: 128,
  /** A payload is only hashed, so this many of its bytes count as one. */
  payloadDiscount: 64,
} as const

export const OPERATOR_LIMITS = {
  cardBytes: 16_384,
  motionBytes: 1_048_576,
  pemBytes: 1_048_576,
} as const

export const WITNESS_LIMITS = {
  pollMs: 100,
  /** How long a checkpoint waits for its witnesses. */
  roundMs: 2_000,
  /** How long a witness that failed is left alone. */
  restMs: 10_000,
  /** All readers of signed notes take this many signature lines, and some no more. */
  noteLines: 16,
} as const
