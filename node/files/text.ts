// Reads files as people save them: with a byte-order mark, as UTF-16, with CRLF, with blank lines.
// Never use this on signed bytes.
import { createReadStream } from 'node:fs'
import { InputError, messageOf } from '../../protocol/errors.js'
import { jsonError } from './json-error.js'

const MAX_FILE_BYTES = 268_435_456

/** `-` is standard input. */
export async function readFileBytes(path: string, maxBytes = MAX_FILE_BYTES): Promise<Uint8Array> {
  const chunks: Buffer[] = []
  let size = 0
  try {
    for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
      size += chunk.length
      if (size > maxBytes) throw new InputError('too-large', `${path} is larger than the limit of ${maxBytes} bytes`)
      chunks.push(chunk)
    }
  } catch (error) {
    throw error instanceof InputError ? error : fileError(path, error)
  }
  return Buffer.concat(chunks)
}

export async function readTextFile(path: string, maxBytes?: number): Promise<string> {
  return decodeText(await readFileBytes(path, maxBytes), path)
}

export async function readJsonFile(path: string, maxBytes?: number): Promise<unknown> {
  const text = await readTextFile(path, maxBytes)
  try {
    return JSON.parse(text)
  } catch (error) {
    if (text.trim() === '') throw new InputError('malformed', `${path} is empty`)
    throw jsonError(text, path, 1, error)
  }
}

/** The lines that are not blank, numbered as an editor shows them. */
export function numberedLines(text: string): { number: number; text: string }[] {
  return text
    .split('\n')
    .map((line, i) => ({ number: i + 1, text: line }))
    .filter((line) => line.text.trim() !== '')
}

export function decodeText(bytes: Uint8Array, what: string): string {
  const encoding = encodingOf(bytes)
  let text: string
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes)
    const line = lossy.slice(0, lossy.indexOf('\ufffd')).split('\n').length
    throw new InputError('malformed', `${what}:${line}: this is not ${encoding.toUpperCase()} text. Save it as UTF-8.`)
  }
  if (text.includes('\0')) throw new InputError('malformed', `${what} is not UTF-8 or UTF-16 text. Save it as UTF-8.`)
  // A mark also stands at the start of a line where files were joined.
  return text.replace(/\r*\n|\r/g, '\n').replace(/^\ufeff+/gm, '')
}

// Our formats all begin with an ASCII character, so a zero byte beside it shows UTF-16 even without a mark.
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be'
  return 'utf-8'
}

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'this is a folder, and a file is needed',
  ENOTDIR: 'a part of this path is a file, not a folder',
  EACCES: 'permission denied',
  EEXIST: 'it exists already, and is left as it is',
  ENOSPC: 'the disk is full',
  EROFS: 'the disk is read-only',
}

export function fileError(path: string, error: unknown): InputError {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error)
  return new InputError('file', `${path}: ${cause}`, { cause: error })
}
