// A stand-in for an OpenAI-compatible endpoint. It holds no model: a test scripts its replies.
import { text } from 'node:stream/consumers'
import { serve } from './static-server.js'

type Reply = string | { status: number; body: string; headers?: Record<string, string> }

export async function modelServer(reply: (prompt: string, count: number) => Reply) {
  const requests: { path?: string; authorization?: string; body: Record<string, unknown> }[] = []
  const { url } = await serve(async (request, response) => {
    const body = JSON.parse(await text(request))
    requests.push({ path: request.url, authorization: request.headers.authorization, body })
    const answer = reply(body.messages[0].content, requests.length)
    if (typeof answer !== 'string') response.writeHead(answer.status, answer.headers).end(answer.body)
    else response.end(JSON.stringify({ choices: [{ message: { role: 'assistant', content: answer } }] }))
  })
  return { url: `${url}/v1`, requests }
}
