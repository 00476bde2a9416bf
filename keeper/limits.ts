import { LIMITS } from '../protocol/limits.js'

const MiB = 1_048_576

/** No frame between keepers is larger, so a transport may refuse one that is. */
export const FRAME_BYTES = 3 * MiB

/** What makes a proposal valid. All keepers of a network must hold the same. */
export const EPOCH_LIMITS = {
  /** Bodies and payloads together. */
  bytes: 64 * MiB,
  /** Registry messages, which travel inside the proposal. */
  motionBytes: 2 * MiB,
  /** How far a new header's time may lie from a voter's clock. */
  clockSkewMs: 5_000,
  /** How far a message's claimed time may lie ahead of its epoch's: an author's lead, and the skew both ways. */
  leadMs: 15_000,
} as const

/** What each keeper may set for itself. */
export const KEEPER_LIMITS = {
  /** A full pool fits one epoch, so a keeper's next proposal holds all that it has promised. With gossip, two do. */
  poolMessages: LIMITS.epochEntries as number,
  poolBytes: EPOCH_LIMITS.bytes as number,
  /** The part of the pool that one author may fill, and that all members of one stakeholder may. */
  authorShare: 0.25,
  stakeholderShare: 0.5,
  /** Unsealed registry messages of one keeper. They pass a full pool, so that a flooding author can be revoked. */
  motionBytes: 131_072,
  /** Bytes that wait for their signatures to be checked: from clients, and as much again from peers. */
  queueBytes: 16 * MiB,
  /** With so many clients' messages waiting, more are refused: an answer that comes late is asked for again. */
  queueMessages: 4_000,
  /** How far a submitted message's claimed time may lie ahead of this keeper's clock. */
  leadMs: 5_000,
  /** Lookups and inbox reads that wait at one time; further ones are answered at once. */
  waiters: 20_000,
  inboxMessages: 1_000,
  registryChanges: 200,
  /** The wait for a proposal in round 0, and for the last votes of a step. Each round adds half as much again. */
  proposeMs: 1_000,
  voteMs: 200,
  /** How often a keeper that makes no progress asks a peer what it has missed. */
  syncMs: 400,
  /** How long a message or a proof stays unsealed before it is gossiped again. */
  resendMs: 3_000,
  /** How long a keeper with two keys hears from nobody before it links under the other. */
  isolationMs: 10_000,
}

export type KeeperLimits = Readonly<typeof KEEPER_LIMITS>

/** Bounds on what a faulty keeper can make the others hold. */
export const PEER_LIMITS = {
  /** Rounds beyond the current one for which a keeper's ballots are kept. */
  roundsAhead: 3,
  /** From each peer, for the epoch after the one that is being agreed on. */
  earlyFrames: 64,
  earlyBytes: 2 * FRAME_BYTES,
  /** Proposals gossiped by one peer that are being put together at one time. */
  assemblies: 2,
  /** In one answer. */
  ballots: 4_000,
  /** In base64 it must fit a registry message. */
  proofBytes: 44_000,
  /** Unsealed proofs against the members of one stakeholder. Past it, the log still gets both messages of each. */
  fleetProofBytes: MiB,
} as const
