// Two watchers swap checkpoints in one exchange:
//
//   POST /v1/checkpoints   { "checkpoint": "<ours>" }   ->   { "checkpoint": "<theirs>", "equivocations": ["<base64>"] }
//
// Whichever holds the larger tree can prove a conflict, and the answer carries the proof back.
import { z } from 'zod'
import { RECORD_LIMITS } from '../../auditor-lite/record/limits.js'
import { UnreachableError } from '../../protocol/errors.js'
import { LIMITS } from '../../protocol/limits.js'
import { exchange, failureOf, parseJson } from '../client/http.js'
import { WATCH_LIMITS } from './limits.js'

export const SWAP_PATH = 'v1/checkpoints'

const note = z.string().max(LIMITS.noteBytes)
export const swapRequestSchema = z.object({ checkpoint: note })
const swapAnswerSchema = z.object({
  checkpoint: note,
  equivocations: z.array(z.base64()).max(RECORD_LIMITS.equivocations),
})
export type SwapAnswer = z.infer<typeof swapAnswerSchema>

export async function swapWith(peer: string, checkpoint: string, signal?: AbortSignal): Promise<SwapAnswer> {
  const answer = await postJson(`${peer}/${SWAP_PATH}`, { checkpoint }, signal)
  const read = swapAnswerSchema.safeParse(parseJson(answer))
  if (!read.success) throw new UnreachableError('bad-answer', 'it does not answer as `audita watch` does')
  return read.data
}

export async function postJson(url: string, document: unknown, signal?: AbortSignal): Promise<Uint8Array> {
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(document),
  } as const
  const answer = await exchange(url, { ...request, timeoutMs: WATCH_LIMITS.requestMs, signal })
  if (answer.status >= 300) throw new UnreachableError('refused', failureOf(answer, 'it').message)
  return answer.bytes
}
