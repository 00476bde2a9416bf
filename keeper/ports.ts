// All that a keeper takes from outside. A node gives it real ones, and the simulator virtual ones.
import type { SignatureCheck, Verify, VerifyBatch } from '../protocol/crypto/signature.js'
import type { Hex } from '../protocol/encoding/bytes.js'

export interface Clock {
  /** Whole milliseconds since 1970. It may jump; `after` does not depend on it. */
  now(): number
  /** Returns the way to cancel. */
  after(ms: number, run: () => void): () => void
}

/** Carries opaque frames of at most `FRAME_BYTES`. A peer is known by the public key that its link proved. */
export interface Transport {
  /** Gossip to all other keepers. It may lose, repeat and reorder, and never throws. */
  broadcast(frame: Uint8Array): void
  /** Gives what the peer's `Keeper.answer` gave. Must reject, rather than hang, when no answer comes. */
  request(peer: Hex, frame: Uint8Array): Promise<Uint8Array>
  /** The peers with a live link. */
  connected(): readonly Hex[]
}

export type Row = readonly [key: string, value: Uint8Array]

/** Null deletes the key. */
export type Writes = ReadonlyMap<string, Uint8Array | null>

/** Keys in the order of their UTF-8 bytes. A range runs from `from` up to, and without, `to`. */
export interface Storage {
  get(key: string): Uint8Array | undefined
  /** Reads one snapshot, whatever is written meanwhile. */
  scan(from: string, to: string): AsyncIterable<Row>
  /** All or nothing, and on the disk when it resolves. */
  write(writes: Writes): Promise<void>
  /** Rewrites the files of a range, so that what was deleted there is gone from them. */
  compact(from: string, to: string): Promise<void>
}

export type { SignatureCheck }

/** Both must follow the one signature rule of `verifySignature`. */
export interface Verifier {
  /** For ballots and cosignatures, which are few and urgent. */
  readonly one: Verify
  /** For messages: worker threads belong here. */
  readonly many: VerifyBatch
}

type LogLine = (facts: Record<string, unknown>, text: string) => void

/** A pino logger fits. */
export interface Logger {
  readonly debug: LogLine
  readonly info: LogLine
  readonly warn: LogLine
  readonly error: LogLine
}

export interface Ports {
  readonly clock: Clock
  readonly transport: Transport
  readonly storage: Storage
  readonly verifier: Verifier
  readonly logger: Logger
  /** Bytes that nobody can foresee. */
  random(length: number): Uint8Array
}
