// Slots of a pack behind a URL. A keeper and a plain web server need not be told apart: the first request carries
// both ?slots=, which a keeper answers, and a range for the pack's table, which a web server answers.
import { RECORD_LIMITS } from '../../auditor-lite/record/limits.js'
import { attemptAsync } from '../../protocol/attempt.js'
import { AuditaError, InputError, UnreachableError } from '../../protocol/errors.js'
import type { Range } from '../../protocol/tlog/merkle.js'
import { tilePath } from '../../protocol/tlog/tiles.js'
import type { HttpAnswer } from '../client/http.js'
import { SOURCE_LIMITS } from './limits.js'
import { type PackTile, readSlots, tableRange } from './pack-ranges.js'

/** Gives nothing if there is no such file. */
export type Get = (path: string, query?: string, range?: Range) => Promise<HttpAnswer | undefined>

/** Without `slots`, the whole pack. Throws InputError for an answer that is too large, if fewer slots may mend that. */
export async function readWebPack(
  get: Get,
  pack: PackTile,
  slots?: readonly number[],
): Promise<Uint8Array | undefined> {
  for (let tries = 1; ; tries++) {
    const read = await attemptAsync(async () =>
      slots ? readRanges(get, pack, slots) : (await get(tilePath(pack)))?.bytes,
    )
    if (!(read instanceof AuditaError)) return read
    if (read.code === 'too-large' && pack.level === 'payloads') throw tooLarge(read, slots)
    if (read.code !== 'changed' || tries === SOURCE_LIMITS.packAttempts) throw read
  }
}

// An erasure moves all the later slots of its pack, so by the old table their bytes would seem damaged. It also
// shortens the file, and each answer says how long that is.
async function readRanges(get: Get, pack: PackTile, slots: readonly number[]): Promise<Uint8Array | undefined> {
  const path = tilePath(pack)
  const first = await get(path, `?slots=${slots.join(',')}`, tableRange(pack))
  if (first?.status !== 206) return first?.bytes
  const size = fileSizeIn(first)
  if (size === undefined) return (await get(path))?.bytes
  const read = async (range: Range): Promise<Uint8Array> => {
    const answer = range.start === 0 ? first : await get(path, '', range)
    if (!answer || fileSizeIn(answer) !== size) {
      throw new UnreachableError('changed', `${path} was replaced while it was read; run again`)
    }
    const bytes = answer.status === 200 ? answer.bytes.subarray(range.start, range.end) : answer.bytes
    if (bytes.length === Math.min(range.end, size) - range.start) return bytes
    throw new UnreachableError('bad-answer', `it answered with another range of ${path} than was asked for`)
  }
  return readSlots(pack, { size, read: async (range) => (range.start < size ? read(range) : new Uint8Array()) }, slots)
}

function fileSizeIn({ status, headers, bytes }: HttpAnswer): number | undefined {
  if (status === 200) return bytes.length
  const [, size] = /\/(\d+)$/.exec(headers.get('content-range') ?? '') ?? []
  return size === undefined ? undefined : Number(size)
}

function tooLarge({ code, message }: AuditaError, slots?: readonly number[]): AuditaError {
  if (!slots || slots.length > RECORD_LIMITS.slotsInPiece) return new InputError(code, message)
  const mend = 'Serve the log from a server that honours ranges, or copy it to a folder.'
  return new UnreachableError('bad-answer', `${message}, and it gives no part of that file alone. ${mend}`)
}
