// A model behind an OpenAI-compatible endpoint, such as vLLM's.
import { setTimeout as sleep } from 'node:timers/promises'
import { z } from 'zod'
import { BusyError, exchange, failureOf, parseJson } from '../../node/client/http.js'
import { InputError, UnreachableError } from '../../protocol/errors.js'
import type { Chat } from '../../simulations/chat.js'
import { SIMULATION_LIMITS } from '../../simulations/limits.js'

const RETRY_MS = 500

const completionSchema = z.object({
  choices: z.array(z.object({ message: z.object({ content: z.string().nullish() }) })).min(1),
})
const refusalSchema = z
  .object({ error: z.object({ message: z.string() }) })
  .transform(({ error }) => error)
  .or(z.object({ message: z.string() }))

export interface Endpoint {
  /** The base that `/chat/completions` follows, such as http://127.0.0.1:8000/v1. */
  readonly url: string
  readonly model: string
  readonly apiKey?: string | undefined
}

export function chatAt({ url, model, apiKey }: Endpoint): Chat {
  if (!URL.canParse(url) || !/^https?:$/.test(new URL(url).protocol)) {
    throw new InputError(
      'usage',
      `--endpoint must be an http or https address, such as http://127.0.0.1:8000/v1, and is ${url}`,
    )
  }
  const address = `${url.replace(/\/+$/, '')}/chat/completions`
  const headers = { 'content-type': 'application/json', ...(apiKey && { authorization: `Bearer ${apiKey}` }) }
  return {
    model,
    async ask(prompt, seed) {
      const body = JSON.stringify({ model, messages: [{ role: 'user', content: prompt }], temperature: 0, seed })
      for (let attempt = 1; ; attempt++) {
        try {
          return await complete(address, headers, body)
        } catch (error) {
          if (!(error instanceof UnreachableError) || attempt === SIMULATION_LIMITS.attempts) throw error
          await sleep(error instanceof BusyError ? error.retryAfterMs : attempt * RETRY_MS)
        }
      }
    },
  }
}

async function complete(address: string, headers: Record<string, string>, body: string): Promise<string> {
  const { answerMs: timeoutMs, answerBytes: maxBytes } = SIMULATION_LIMITS
  const answer = await exchange(address, { method: 'POST', headers, body, timeoutMs, maxBytes })
  const document = parseJson(answer.bytes)
  if (answer.status !== 200) {
    const failure = failureOf(answer, address)
    const stated = refusalSchema.safeParse(document).data?.message.slice(0, 500)
    if (stated && !failure.message.includes(stated)) failure.message += `: ${stated}`
    throw failure
  }
  const completion = completionSchema.safeParse(document).data
  if (!completion)
    throw new InputError('bad-answer', `${address} did not answer with a chat completion. Check --endpoint.`)
  return (completion.choices[0]?.message.content ?? '').toWellFormed()
}
