// A witness: for each log it knows, it cosigns only checkpoints that continue the last one that it cosigned.
import { attempt, attemptAsync } from '../../../protocol/attempt.js'
import { sha256Hex } from '../../../protocol/crypto/hash.js'
import type { Signer } from '../../../protocol/crypto/signature.js'
import { fromUtf8, toUtf8 } from '../../../protocol/encoding/bytes.js'
import { AuditaError } from '../../../protocol/errors.js'
import { parseCheckpoint } from '../../../protocol/tlog/checkpoint.js'
import {
  cosignNote,
  formatNote,
  formatNoteLine,
  isLineOf,
  type Note,
  type NoteKey,
  noteKey,
  parseNote,
  parseVerifierKey,
  signersOf,
} from '../../../protocol/tlog/note.js'
import { parseWitnessRequest, type WitnessRequest, witnessRefusal } from '../../../protocol/tlog/witness.js'

export interface WitnessedLog {
  readonly origin: string
  /** The lines that make the checkpoint the log's own; none, if it is not. It may also refuse by throwing. */
  authenticate(checkpoint: Note): Promise<Note['lines']> | Note['lines']
  /** Whether the witness knows, from more than what it has cosigned, that the checkpoint is a fork. */
  isFork?(checkpoint: Note): Promise<boolean>
}

/** By the hash of the origin. `put` returns once the note is on the disk. */
export interface CosignedNotes {
  get(originHash: string): Promise<string | undefined>
  put(originHash: string, note: string): Promise<void>
}

export interface WitnessAnswer {
  readonly status: number
  readonly body: string
}

/** @param descriptions each a verifier key, then a space and the log's origin if that is not the key's name */
export function logsOf(descriptions: readonly string[]): WitnessedLog[] {
  const byOrigin = new Map<string, NoteKey[]>()
  for (const description of descriptions) {
    const [verifierKey = '', ...words] = description.trim().split(' ')
    const key = parseVerifierKey(verifierKey)
    const origin = words.join(' ') || key.name
    byOrigin.set(origin, [...(byOrigin.get(origin) ?? []), key])
  }
  return [...byOrigin].map(([origin, keys]) => ({
    origin,
    authenticate(note) {
      const signers = signersOf(note, keys)
      return note.lines.filter((line) => signers.some((key) => isLineOf(line, key)))
    },
  }))
}

export class Witness {
  readonly key: NoteKey
  private turn: Promise<unknown> = Promise.resolve()

  constructor(
    private readonly identity: { readonly name: string; readonly signer: Signer },
    private readonly logs: readonly WitnessedLog[],
    private readonly notes: CosignedNotes,
  ) {
    this.key = noteKey(identity.name, 'cosignature', identity.signer.publicKey)
  }

  async addCheckpoint(body: Uint8Array): Promise<WitnessAnswer> {
    const request = attempt(() => parseWitnessRequest(fromUtf8(body, 'the request')))
    if (request instanceof AuditaError) return { status: 400, body: `${request.message}\n` }
    const log = this.logs.find(({ origin }) => origin === request.checkpoint.origin)
    if (!log) return { status: 404, body: 'this witness does not know that log\n' }
    // Asked first, since even one keeper's signature on a fork is evidence.
    const isFork = (await log.isFork?.(request.checkpoint)) ?? false
    const lines = await attemptAsync(() => log.authenticate(request.checkpoint))
    if (lines instanceof AuditaError) return { status: 403, body: `${lines.message}\n` }
    if (lines.length === 0) return { status: 403, body: 'no known key of that log has signed the checkpoint\n' }
    // One at a time: a slow request must not put a smaller tree in place of a larger one.
    const answer = this.turn.then(() => this.advance(request, lines, isFork))
    this.turn = answer.catch(() => undefined)
    return answer
  }

  latest(originHash: string): Promise<string | undefined> {
    return this.notes.get(originHash)
  }

  private async advance(request: WitnessRequest, lines: Note['lines'], isFork: boolean): Promise<WitnessAnswer> {
    const { origin, text } = request.checkpoint
    const originHash = sha256Hex(toUtf8(origin))
    const stored = await this.notes.get(originHash)
    const refusal = witnessRefusal(request, stored === undefined ? undefined : parseCheckpoint(parseNote(stored).text))
    if (refusal) return refusal
    if (isFork) return { status: 422, body: 'the checkpoint conflicts with the log that this witness has verified\n' }
    const line = cosignNote(text, this.identity.name, this.identity.signer, Math.floor(Date.now() / 1000))
    // Stored before it is sent: a witness that crashes here never cosigns a rival of this tree.
    await this.notes.put(originHash, formatNote({ text, lines: [...lines, line] }))
    return { status: 200, body: formatNoteLine(line) }
  }
}
