// Asks an outside witness to cosign a checkpoint (c2sp.org/tlog-witness).
import { attempt } from '../../../protocol/attempt.js'
import { AuditaError, IntegrityError, UnreachableError } from '../../../protocol/errors.js'
import { LIMITS } from '../../../protocol/limits.js'
import { parseCheckpoint, parseDecimal } from '../../../protocol/tlog/checkpoint.js'
import { type NoteKey, type NoteLine, parseNote, parseNoteLine, verifyNoteLine } from '../../../protocol/tlog/note.js'
import { proveConsistency, type ReadTile } from '../../../protocol/tlog/tile-tree.js'
import { ADD_CHECKPOINT_PATH, formatWitnessRequest, SIZE_TYPE } from '../../../protocol/tlog/witness.js'
import { exchange } from '../../client/http.js'
import { WATCH_LIMITS } from '../limits.js'

export interface OutsideWitness {
  readonly key: NoteKey
  /** Its submission prefix. */
  readonly url: string
}

export class WitnessClient {
  /** The size that the witness is believed to hold. A wrong guess costs one more request. */
  private held = 0

  constructor(
    readonly witness: OutsideWitness,
    private readonly signal?: AbortSignal,
  ) {}

  /** Returns only a line that verifies. A witness that is ahead, because another keeper was faster, throws `ahead`. */
  async cosign(note: string, read: ReadTile): Promise<NoteLine> {
    const { key, url } = this.witness
    const { text } = parseNote(note)
    const { size } = parseCheckpoint(text)
    for (let tries = 0; tries < WATCH_LIMITS.witnessAttempts; tries++) {
      const old = this.held <= size ? this.held : 0
      const body = formatWitnessRequest(old, old === 0 ? [] : await proveConsistency(read, old, size), note)
      const limits = { timeoutMs: WATCH_LIMITS.requestMs, maxBytes: LIMITS.noteBytes, signal: this.signal }
      const answer = await exchange(`${url.replace(/\/+$/, '')}/${ADD_CHECKPOINT_PATH}`, {
        method: 'POST',
        body,
        ...limits,
      })
      const said = new TextDecoder().decode(answer.bytes)
      if (answer.status === 200) {
        this.held = size
        return cosignatureIn(said, text, key)
      }
      const isSize = answer.status === 409 && answer.headers.get('content-type')?.startsWith(SIZE_TYPE)
      const held = isSize && attempt(() => parseDecimal(said.replace(/\n$/, ''), 'the size'))
      // An older witness also answers a fork with 409. It then gives no size, or the one that it was just sent.
      if (typeof held !== 'number' || held === old) throw refusal(key, answer.status, said)
      this.held = held
      if (held > size) break
    }
    throw new UnreachableError('ahead', `${key.name} has cosigned a later checkpoint than that of size ${size}`)
  }
}

function cosignatureIn(answer: string, text: string, key: NoteKey): NoteLine {
  for (const each of answer.split('\n', LIMITS.noteSignatures)) {
    const line = attempt(() => parseNoteLine(each))
    if (!(line instanceof AuditaError) && verifyNoteLine(text, line, key)) return line
  }
  throw new IntegrityError('bad-signature', `${key.name} answered with no cosignature that verifies under its key`)
}

function refusal({ name }: NoteKey, status: number, said: string): Error {
  if (status === 409 || status === 422)
    return new IntegrityError('witness-conflict', `${name} holds a tree that ours does not continue`)
  const mend =
    status === 403 || status === 404 ? ". Give its operator the `log` lines of this network's policy.txt" : ''
  return new UnreachableError('refused', `${name} answered ${status}: ${said.trim().slice(0, 200)}${mend}`)
}
