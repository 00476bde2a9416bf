// An append-only file:
//
//   audita-outbox/1\n, then frames of: u32 length, 4 bytes of the length's SHA-256, 4 of the content's, the content
//
// The content is a CBOR array of records. All that is appended in one turn of the event loop goes into one frame, so
// it outlives a crash together or not at all.
import { type FileHandle, open, readFile } from 'node:fs/promises'
import { sha256 } from '../../../protocol/crypto/hash.js'
import { equalBytes, joinBytes, toUtf8, viewOf } from '../../../protocol/encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../../../protocol/encoding/cbor.js'
import { InputError } from '../../../protocol/errors.js'
import { fileError } from '../../files/text.js'
import { writeWhole } from '../../files/write.js'

const MAGIC = toUtf8('audita-outbox/1\n')
const HEAD_BYTES = 12
/** The file is written anew once it has doubled, and has grown by this much. */
const REWRITE_BYTES = 4_194_304

export type JournalRecord = readonly unknown[]

/** No records, if there is no such file. */
export async function readJournal(path: string): Promise<JournalRecord[]> {
  const bytes = await readFile(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return MAGIC
    throw fileError(path, error)
  })
  if (!equalBytes(bytes.subarray(0, MAGIC.length), MAGIC)) {
    throw new InputError('unsupported', `${path} is not an outbox that this release reads, and is left as it is`)
  }
  const frames: JournalRecord[][] = []
  for (let start = MAGIC.length; start + HEAD_BYTES <= bytes.length; ) {
    const head = bytes.subarray(start, start + HEAD_BYTES)
    const end = start + HEAD_BYTES + viewOf(head).getUint32(0)
    const content = bytes.subarray(start + HEAD_BYTES, end)
    if (!equalBytes(headOf(content), head)) {
      // A crash tears only the last frame. That was never synced, so nothing in it has left.
      const isLast = end >= bytes.length && equalBytes(checksum(head.subarray(0, 4)), head.subarray(4, 8))
      if (isLast || bytes.subarray(start + HEAD_BYTES).every((byte) => byte === 0)) break
      const mend = 'Move its folder aside: the client then starts a new outbox at a safe place in the stream.'
      throw new InputError('damaged-outbox', `${path} is damaged at byte ${start}. ${mend}`)
    }
    frames.push(decodeCbor(new Uint8Array(content), path, content.length) as JournalRecord[])
    start = end
  }
  return frames.flat()
}

export class Journal {
  /** After a failed write nothing more is written: what the disk holds is no longer known. */
  failure: InputError | undefined
  private file: FileHandle | undefined
  private isClosed = false
  private size = 0
  private rewriteAt = 0
  private queued: JournalRecord[] = []
  private next: Promise<void> | undefined
  private last: Promise<void> = Promise.resolve()

  /** @param snapshot records that stand for all that was ever appended */
  constructor(
    private readonly path: string,
    private readonly snapshot: () => JournalRecord[],
  ) {}

  append(record: JournalRecord): void {
    // An answer may still come in after the folder has been given up to another process.
    if (this.isClosed) return
    this.queued.push(record)
    if (this.next) return
    this.next = this.last.then(() => new Promise(setImmediate)).then(() => this.write())
    this.last = this.next
    this.last.catch(() => undefined)
  }

  /** Resolves once all that was appended is on the disk. */
  synced(): Promise<void> {
    return this.last
  }

  async close(): Promise<void> {
    this.isClosed = true
    await this.last.finally(() => this.file?.close())
  }

  private async write(): Promise<void> {
    const records = this.queued
    this.queued = []
    this.next = undefined
    try {
      // The first write of a run is a rewrite, which also drops a torn frame.
      if (!this.file || this.size > this.rewriteAt) return await this.rewrite()
      const frame = frameOf(records)
      await this.file.appendFile(frame)
      await this.file.datasync()
      this.size += frame.length
    } catch (error) {
      this.failure = error instanceof InputError ? error : fileError(this.path, error)
      throw this.failure
    }
  }

  private async rewrite(): Promise<void> {
    // The empty frame keeps damage to the snapshot from passing for a torn write.
    const content = joinBytes([MAGIC, frameOf(this.snapshot()), frameOf([])])
    await this.file?.close()
    this.file = undefined
    await writeWhole(this.path, content, { mode: 0o600 })
    this.file = await open(this.path, 'a')
    this.size = content.length
    this.rewriteAt = 2 * content.length + REWRITE_BYTES
  }
}

function frameOf(records: readonly JournalRecord[]): Uint8Array {
  const content = encodeCbor(records)
  return joinBytes([headOf(content), content])
}

function headOf(content: Uint8Array): Uint8Array {
  const length = new Uint8Array(4)
  viewOf(length).setUint32(0, content.length)
  return joinBytes([length, checksum(length), checksum(content)])
}

function checksum(bytes: Uint8Array): Uint8Array {
  return sha256(bytes).subarray(0, 4)
}
