import { randomUUID } from 'node:crypto'
import { link, mkdir, open, rename, rm, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { AuditaError } from '../../protocol/errors.js'
import { fileError } from './text.js'

export interface WriteOptions {
  readonly mode?: number
  /** False refuses a path that exists, as for a key. */
  readonly replace?: boolean
}

/** After a crash the file is as it was, or whole and on the disk. */
export async function writeWhole(
  path: string,
  content: string | Uint8Array | AsyncIterable<Uint8Array>,
  { mode = 0o644, replace = true }: WriteOptions = {},
): Promise<void> {
  const draft = `${path}.${randomUUID()}.tmp`
  try {
    await mkdir(dirname(path), { recursive: true })
    const file = await open(draft, 'wx', mode)
    try {
      await writeFile(file, content)
      await file.sync()
    } finally {
      await file.close()
    }
    await (replace ? rename : link)(draft, path)
    await syncFolder(dirname(path))
  } catch (error) {
    throw error instanceof AuditaError ? error : fileError(path, error)
  } finally {
    await rm(draft, { force: true }).catch(() => undefined)
  }
}

export async function syncFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and journals a rename by itself.
  if (process.platform === 'win32') return
  const folder = await open(path, 'r')
  await folder.sync().finally(() => folder.close())
}
