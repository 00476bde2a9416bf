// A static log in a folder. Its files are small and many, and through Node's thread pool they would cost a sixth of all
// that `verify` does beside the signatures. So each is read in one blocking step.
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs'
import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import { AuditaError, InputError, UnreachableError } from '../../protocol/errors.js'
import { fileError } from '../files/text.js'
import { maxBytesOf } from './limits.js'
import { packAt, type RangedFile, readSlots } from './pack-ranges.js'

export function folderSource(folder: string, name = folder): LogSource {
  return {
    name,
    isLocal: true,
    read: (path, slots) =>
      withFile(join(folder, path), (file) => {
        const pack = slots && packAt(path)
        if (pack) return readSlots(pack, file, slots)
        if (file.size > maxBytesOf(path)) throw new InputError('too-large', `${path} is too large for one answer`)
        return file.read({ start: 0, end: file.size })
      }),
    peek: (path, end) => withFile(join(folder, path), (file) => file.read({ start: 0, end })).catch(() => undefined),
    list: () => filesUnder(folder, 'tile'),
  }
}

/** For the folder's own writer, which needs a pack whole however large it is. Nothing, if there is no such file. */
export function readWholePack(folder: string, path: string): Promise<Uint8Array | undefined> {
  return withFile(join(folder, path), (file) => file.read({ start: 0, end: file.size }))
}

async function withFile(path: string, use: (file: RangedFile) => Promise<Uint8Array>): Promise<Uint8Array | undefined> {
  // Timers, signals and a watcher's listeners get their turn between two files.
  await setImmediate()
  let descriptor: number | undefined
  try {
    // Whoever made the folder may have left a named pipe in it, and opening one would wait for ever.
    descriptor = openSync(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0))
    const stats = fstatSync(descriptor)
    return stats.isFile() ? await use(rangedFile(descriptor, stats.size)) : undefined
  } catch (error) {
    if (error instanceof AuditaError) throw error
    const { code } = error as NodeJS.ErrnoException
    if (code === 'ENOENT' || code === 'ENOTDIR') return undefined
    throw new UnreachableError(code === 'EACCES' ? 'no-access' : 'unreadable', fileError(path, error).message)
  } finally {
    if (descriptor !== undefined) closeSync(descriptor)
  }
}

function rangedFile(descriptor: number, size: number): RangedFile {
  return {
    size,
    async read({ start, end }) {
      const bytes = new Uint8Array(Math.max(0, Math.min(end, size) - start))
      let filled = 0
      // A network file system may give less than it was asked for, which must not read as damage.
      while (filled < bytes.length) {
        const bytesRead = readSync(descriptor, bytes, filled, bytes.length - filled, start + filled)
        if (bytesRead === 0) break
        filled += bytesRead
      }
      return bytes.subarray(0, filled)
    },
  }
}

async function* filesUnder(folder: string, path: string): AsyncGenerator<string> {
  // An export that runs meanwhile removes the folders of tiles that it has finished.
  for (const entry of await readdir(join(folder, path), { withFileTypes: true }).catch(() => [])) {
    if (entry.isDirectory()) yield* filesUnder(folder, `${path}/${entry.name}`)
    else yield `${path}/${entry.name}`
  }
}
