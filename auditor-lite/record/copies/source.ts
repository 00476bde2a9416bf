import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { Hash } from '../../../protocol/tlog/merkle.js'

/** A copy of the log: a keeper, a folder, a web server or a bundle. Nothing that it says is trusted. */
export interface LogSource {
  /** How findings name this copy. */
  readonly name: string
  /**
   * Reads `checkpoint` or a tile's path. Gives undefined if the copy answers that it has no such file, and throws
   * UnreachableError if it does not answer, or InputError if the answer is too large to take. A pack that is too
   * large is then asked for eight slots at a time.
   * @param slots of a pack, the only slots wanted; the others may come back empty
   */
  read(path: string, slots?: readonly number[]): Promise<Uint8Array | undefined>
  /** @internal Whether it answers without a network's delay. */
  readonly isLocal?: boolean
  /** @internal The first bytes of a file, where they cost less than the whole. It never throws. */
  peek?(path: string, bytes: number): Promise<Uint8Array | undefined>
  /** @internal Encoded equivocation proofs that the copy holds, sealed or not. */
  equivocations?(): Promise<readonly Uint8Array[]>
  /** @internal Where the copy says that a message is sealed. */
  locate?(id: Hex): Promise<number | undefined>
  /** @internal The path of every file, where a copy can tell. */
  list?(): AsyncIterable<string>
  /** @internal A bundle has this in place of hash and entry tiles. */
  readonly excerpt?: Excerpt
}

/** @internal Some leaves of the tree that a copy's checkpoint names, with one proof for them all. */
export interface Excerpt {
  readonly leaves: ReadonlyMap<number, Uint8Array>
  readonly proof: readonly Hash[]
  /** The log indexes whose messages its audit asked for, found or not. */
  readonly asked: readonly number[]
  /** The keys of encrypted payloads, by log index. */
  readonly payloadKeys: ReadonlyMap<number, Uint8Array>
}
