// The store's layout. Keys are ASCII, and numbers in them have a fixed width so that they sort.
import { type Hex, viewOf } from '../../protocol/encoding/bytes.js'
import { sharedCopy } from '../../protocol/encoding/slab.js'
import { IntegrityError } from '../../protocol/errors.js'

export const STORE_FORMAT = 'audita-store/1'

const DIGITS = 14
const fixed = (number: number): string => number.toString(16).padStart(DIGITS, '0')

export const KEYS = {
  /** The network and the keeper whose store this is. */
  owner: 'owner',
  /** The size of the log, every leaf of which is sealed. */
  size: 'size',
  /** The last checkpoint that this keeper cosigned, with its line. */
  cosigned: 'cosigned',
  /** The number of the last batch to arrive. */
  arrival: 'arrival',
  /** Marks, which say what they say by being there. */
  restoring: 'restoring',
  restored: 'restored',
  forked: 'forked',

  /** A leaf with its body. */
  row: (index: number): string => `row/${fixed(index)}`,
  /** By index and not by hash: erasing one message's payload must leave that of another with the same hash. */
  payload: (index: number): string => `payload/${fixed(index)}`,
  hashes: (level: number, index: number): string => `hashes/${level}/${fixed(index)}`,
  seal: (size: number): string => `seal/${fixed(size)}`,
  /** The log index of a message. */
  id: (id: Hex): string => `id/${id}`,
  /** The log index at which a run begins: consecutive places of one stream, at consecutive indexes. */
  place: (author: string, seq: number): string => `place/${author} ${fixed(seq)}`,
  /** The log index of an author's highest place. */
  stream: (author: string): string => `stream/${author}`,
  /** A payload, or a header's seal, that is still to be got from a peer. */
  lack: (index: number): string => `lack/${fixed(index)}`,
  /** An erased payload that may linger in the store's files. */
  scrub: (index: number): string => `scrub/${fixed(index)}`,

  /** What is still unsealed of a batch. */
  pool: (arrival: number): string => `pool/${fixed(arrival)}`,
  /** The ids of a batch's messages to one recipient. */
  inbox: (name: string, arrival: number): string => `inbox/${name} ${fixed(arrival)}`,
  stranded: (id: Hex): string => `stranded/${id}`,
  /** Ballots and proposals of the epoch that is being agreed on. */
  votes: (number: number): string => `votes/${fixed(number)}`,
  /** An equivocation proof that is not yet sealed. */
  proof: (signer: string, kind: string): string => `proof/${signer} ${kind}`,
} as const

/** A run ends before each multiple of this, which bounds the reads that find a place. */
export const RUN_PLACES = 16

/** Sorts after every key. */
export const END = '\x7f'
export const MARK = Uint8Array.of(1)

export function rangeOf(family: keyof typeof KEYS): [from: string, to: string] {
  return [`${family}/`, `${family}/${END}`]
}

export function numberIn(key: string): number {
  return Number.parseInt(key.slice(-DIGITS), 16)
}

const numberBytes = new Uint8Array(8)
const numberView = viewOf(numberBytes)

export function encodeNumber(number: number): Uint8Array {
  numberView.setFloat64(0, number)
  return sharedCopy(numberBytes)
}

export function decodeNumber(bytes: Uint8Array | undefined): number | undefined {
  if (bytes === undefined) return undefined
  const number = bytes.length === 8 ? viewOf(bytes).getFloat64(0) : -1
  if (!Number.isSafeInteger(number) || number < 0) throw damaged('a stored number is unreadable')
  return number
}

export function damaged(problem: string, cause?: unknown): IntegrityError {
  const mend = 'Stop the keeper, and run `audita fsck` to repair it from peers.'
  return new IntegrityError('damaged-store', `the store is damaged: ${problem}. ${mend}`, { cause })
}
