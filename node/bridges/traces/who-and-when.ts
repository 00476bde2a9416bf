// A conversation of the Who&When benchmark (Zhang et al. 2025). Its two subsets name the speaker differently:
//
//   { "history": [{ "name": "Excel_Expert", "role": "assistant", "content": "..." }] }
//   { "history": [{ "role": "Orchestrator (-> WebSurfer)", "content": "..." }] }
//
// The answer and the labels of who erred are no part of what happened, and are never carried over.
import { z } from 'zod'
import { sha256Hex } from '../../../protocol/crypto/hash.js'
import { toUtf8 } from '../../../protocol/encoding/bytes.js'
import { readSchema } from '../../../protocol/encoding/schema.js'
import { valueFrom } from '../payload.js'
import type { Step } from '../step.js'

const turnSchema = z
  .object({ content: z.unknown(), role: z.string().nullish(), name: z.string().nullish() })
  .refine(({ role, name }) => role || name, 'needs a name or a role')
const conversationSchema = z.object({ question: z.string().nullish(), history: z.array(turnSchema) })

/** One step for each turn, in order. A transcript shows only order, so each cites the one before as inferred. */
export function readWhoAndWhen(document: unknown, what: string): Step[] {
  const { question, history } = readSchema(conversationSchema, document, what)
  const turns = history.map(({ name, role, content }) => ({
    name: name ?? '',
    role: role ?? '',
    content: valueFrom(content),
  }))
  const conversation = sha256Hex(toUtf8(JSON.stringify([question, turns]))).slice(0, 32)
  return turns.map(({ name, role, content }, turn) => {
    const addressee = /\(-> *([^()]+)\)$/.exec(role.slice(-200))?.[1]
    const opening = turn === 0 && question ? { question: valueFrom(question) } : undefined
    return {
      key: `${conversation}/${turn}`,
      agent: name || (role.split(' (')[0] as string),
      kind: turn > 0 && turn === turns.length - 1 ? 'report' : 'command',
      to: addressee ? [addressee] : [],
      cites: turn === 0 ? [] : [{ key: `${conversation}/${turn - 1}`, inferred: true }],
      payload: { type: 'turn', conversation, turn, role: valueFrom(role), output: content, ...opening },
    }
  })
}
