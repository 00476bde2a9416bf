// A proof that one leaf is in a log (c2sp.org/tlog-proof):
//
//   c2sp.org/tlog-proof@v1
//   extra base64            optional, and not covered by any signature
//   index 73
//   base64 hash             the inclusion proof, one to a line
//
//   the checkpoint, with its signatures
import { fromBase64, toBase64 } from '../encoding/bytes.js'
import { readBytes } from '../encoding/fields.js'
import { InputError } from '../errors.js'
import { parseDecimal } from './checkpoint.js'
import type { Hash } from './merkle.js'

export const PROOF_FILE_MAGIC = 'c2sp.org/tlog-proof@v1'
const MAX_PROOF_HASHES = 63

export interface ProofFile {
  readonly extra?: Uint8Array
  readonly index: number
  readonly proof: readonly Hash[]
  readonly checkpoint: string
}

export function formatProofFile({ extra, index, proof, checkpoint }: ProofFile): string {
  const head = [PROOF_FILE_MAGIC, ...(extra ? [`extra ${toBase64(extra)}`] : []), `index ${index}`]
  return joinProofText(head, proof, checkpoint)
}

export function parseProofFile(text: string): ProofFile {
  const { lines, checkpoint } = splitProofText(text, 'the proof')
  if (lines.shift() !== PROOF_FILE_MAGIC)
    throw new InputError('unsupported', `the proof must begin with ${PROOF_FILE_MAGIC}`)
  const extra = lines[0]?.startsWith('extra ')
    ? fromBase64(takeLine(lines, 'extra'), "the proof's extra line")
    : undefined
  const index = parseDecimal(takeLine(lines, 'index'), "the proof's index")
  return { extra, index, proof: readProofLines(lines), checkpoint }
}

// A witness's request has the same shape: some lines, a proof, a blank line, a checkpoint.
export function joinProofText(head: readonly string[], proof: readonly Hash[], checkpoint: string): string {
  return `${[...head, ...proof.map(toBase64)].join('\n')}\n\n${checkpoint}`
}

export function splitProofText(text: string, what: string): { lines: string[]; checkpoint: string } {
  const cut = text.indexOf('\n\n')
  if (cut < 0) throw new InputError('malformed', `${what} must have a blank line before its checkpoint`)
  // Room for a few lines more than are allowed is enough to refuse the rest.
  return { lines: text.slice(0, cut).split('\n', MAX_PROOF_HASHES + 4), checkpoint: text.slice(cut + 2) }
}

export function readProofLines(lines: readonly string[]): Hash[] {
  if (lines.length > MAX_PROOF_HASHES)
    throw new InputError('too-large', `a proof is limited to ${MAX_PROOF_HASHES} hashes`)
  return lines.map((line) => readBytes(fromBase64(line, 'a hash of the proof'), 'a hash of the proof', 32))
}

/** Takes the first line, which must begin with this word, and returns the rest of it. */
export function takeLine(lines: string[], word: string): string {
  const line = lines.shift()
  if (!line?.startsWith(`${word} `)) throw new InputError('malformed', `a line that begins with "${word}" is missing`)
  return line.slice(word.length + 1)
}
