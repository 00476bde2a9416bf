// A static log in a folder.
import { constants } from 'node:fs'
import { type FileHandle, open, readdir } from 'node:fs/promises'
import { join } from 'node:path'
import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import { AuditaError, InputError, UnreachableError } from '../../protocol/errors.js'
import type { Range } from '../../protocol/tlog/merkle.js'
import { packTableBytes } from '../../protocol/tlog/pack.js'
import { fileError } from '../files/text.js'
import { maxBytesOf } from './limits.js'
import { packAt, readSlots } from './pack-ranges.js'

type ReadRange = (range: Range) => Promise<Uint8Array>

export function folderSource(folder: string, name = folder): LogSource {
  return {
    name,
    read: (path, slots) =>
      withFile(join(folder, path), async (readRange, size) => {
        const pack = slots && packAt(path)
        if (pack)
          return readSlots(pack, await readRange({ start: 0, end: packTableBytes(pack.width) }), slots, readRange)
        if (size > maxBytesOf(path)) throw new InputError('too-large', `${path} is larger than such a file can be`)
        return readRange({ start: 0, end: size })
      }),
    peek: (path, end) =>
      withFile(join(folder, path), (readRange) => readRange({ start: 0, end })).catch(() => undefined),
    list: () => filesUnder(folder, 'tile'),
  }
}

async function withFile(
  path: string,
  use: (readRange: ReadRange, size: number) => Promise<Uint8Array>,
): Promise<Uint8Array | undefined> {
  let file: FileHandle | undefined
  try {
    // Whoever made the folder may have left a named pipe in it, and opening one would wait for ever.
    const opened = await open(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0))
    file = opened
    const stats = await opened.stat()
    if (!stats.isFile()) return undefined
    const readRange: ReadRange = async ({ start, end }) => {
      const bytes = new Uint8Array(Math.max(0, Math.min(end, stats.size) - start))
      return bytes.subarray(0, (await opened.read(bytes, 0, bytes.length, start)).bytesRead)
    }
    return await use(readRange, stats.size)
  } catch (error) {
    if (error instanceof AuditaError) throw error
    const { code } = error as NodeJS.ErrnoException
    if (code === 'ENOENT' || code === 'ENOTDIR') return undefined
    throw new UnreachableError(code === 'EACCES' ? 'no-access' : 'unreadable', fileError(path, error).message)
  } finally {
    await file?.close()
  }
}

async function* filesUnder(folder: string, path: string): AsyncGenerator<string> {
  // An export that runs meanwhile removes the folders of tiles that it has finished.
  for (const entry of await readdir(join(folder, path), { withFileTypes: true }).catch(() => [])) {
    if (entry.isDirectory()) yield* filesUnder(folder, `${path}/${entry.name}`)
    else yield `${path}/${entry.name}`
  }
}
