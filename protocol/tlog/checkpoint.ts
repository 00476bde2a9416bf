// The text of a checkpoint (c2sp.org/tlog-checkpoint): the log's origin, its size, and its root in base64.
import { fromBase64, toBase64 } from '../encoding/bytes.js'
import { InputError } from '../errors.js'
import type { Hash } from './merkle.js'

export interface Checkpoint {
  readonly origin: string
  readonly size: number
  readonly root: Hash
}

export function formatCheckpoint({ origin, size, root }: Checkpoint): string {
  return `${origin}\n${size}\n${toBase64(root)}\n`
}

/** Skips extension lines, which other logs may write. Ours have none. */
export function parseCheckpoint(text: string): Checkpoint {
  const lines = text.split('\n')
  const [origin = '', size = '', encodedRoot = ''] = lines
  if (lines.pop() !== '' || lines.length < 3 || lines.includes('')) {
    throw new InputError('malformed', 'a checkpoint must have three lines: origin, size and root')
  }
  const root = fromBase64(encodedRoot, "the checkpoint's root")
  if (root.length !== 32) throw new InputError('malformed', "the checkpoint's root must be 32 bytes")
  return { origin, size: parseDecimal(size, "the checkpoint's size"), root }
}

/** A size or an index as the C2SP formats spell it: no sign, and no zero in front. */
export function parseDecimal(text: string, what: string): number {
  if (!/^(0|[1-9]\d*)$/.test(text) || !Number.isSafeInteger(Number(text))) {
    throw new InputError('malformed', `${what} must be a decimal number below 2^53`)
  }
  return Number(text)
}
