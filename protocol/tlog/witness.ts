// The witness protocol (c2sp.org/tlog-witness). A log asks for a cosignature with
//
//   old 1207
//   base64 hash             the consistency proof from that size, one to a line
//
//   the checkpoint, with its signatures
import { equalBytes } from '../encoding/bytes.js'
import { type Checkpoint, parseCheckpoint, parseDecimal } from './checkpoint.js'
import { type Hash, rootOf, verifyConsistency } from './merkle.js'
import { type Note, parseNote } from './note.js'
import { joinProofText, readProofLines, splitProofText, takeLine } from './proof-file.js'

export const ADD_CHECKPOINT_PATH = 'add-checkpoint'
/** The content type of a 409 whose body is the size that the witness holds. */
export const SIZE_TYPE = 'text/x.tlog.size'

export interface WitnessRequest {
  readonly oldSize: number
  readonly proof: readonly Hash[]
  readonly checkpoint: Checkpoint & Note
}

export interface WitnessRefusal {
  readonly status: 400 | 409 | 422
  /** For a 409, the size that the witness holds. */
  readonly body: string
}

export function formatWitnessRequest(oldSize: number, proof: readonly Hash[], note: string): string {
  return joinProofText([`old ${oldSize}`], proof, note)
}

export function parseWitnessRequest(text: string): WitnessRequest {
  const { lines, checkpoint } = splitProofText(text, 'the request')
  const oldSize = parseDecimal(takeLine(lines, 'old'), 'the old size')
  const note = parseNote(checkpoint)
  return { oldSize, proof: readProofLines(lines), checkpoint: { ...note, ...parseCheckpoint(note.text) } }
}

/**
 * Why an authentic checkpoint may not be cosigned, if so.
 * @param stored the last one that the witness cosigned for this origin
 */
export function witnessRefusal(
  { oldSize, proof, checkpoint }: WitnessRequest,
  stored?: Checkpoint,
): WitnessRefusal | undefined {
  const { size, root } = checkpoint
  if (oldSize > size) return { status: 400, body: "the old size is larger than the checkpoint's\n" }
  if (oldSize !== (stored?.size ?? 0)) return { status: 409, body: `${stored?.size ?? 0}\n` }
  const isConsistent =
    stored && oldSize > 0
      ? verifyConsistency(oldSize, stored.root, size, root, proof)
      : proof.length === 0 && (size > 0 || equalBytes(root, rootOf([])))
  return isConsistent ? undefined : { status: 422, body: 'the checkpoint is not proved to continue the last one\n' }
}
