// Every saved trace, and every Who&When conversation, imports with the right agents and an acyclic graph.
import assert from 'node:assert/strict'
import { readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { attest, attestorOf } from '../../../node/bridges/attest.js'
import { type Preview, previewOf } from '../../../node/bridges/traces/import.js'
import { readTraceFiles } from '../../../node/bridges/traces/trace-file.js'
import { withScratchBridge } from '../scratch-bridge.js'
import type { Suite } from '../suite.js'

/** Model-labelled from the files' own attributes: who is named, and how many calls of a model and a tool there are. */
const EXPECTED: Readonly<Record<string, { agents: string[]; models: number; tools: number; broken: number }>> = {
  'flat-adk.json': { agents: ['math_agent'], models: 2, tools: 1, broken: 0 },
  'flat-openai-agents.json': {
    agents: ['coordinator', 'math_specialist', 'research_specialist'],
    models: 8,
    tools: 5,
    broken: 1,
  },
  'jaeger-kagent.json': { agents: ['k8s_agent'], models: 1, tools: 0, broken: 0 },
  'otlp-openinference.json': { agents: ['unknown_service'], models: 1, tools: 1, broken: 0 },
  'otlp-spec-example.json': { agents: [], models: 0, tools: 0, broken: 1 },
  'tempo-kagent.json': { agents: ['helm-agent', 'helm_agent'], models: 2, tools: 1, broken: 9 },
}

export const suite: Suite = async (data, check) => {
  const traces = await jsonFilesIn(join(data, 'traces'))
  for (const name of new Set([...Object.keys(EXPECTED), ...traces])) {
    await check(name, async () => {
      const { principals, messages, warnings } = await acyclic(join(data, 'traces', name))
      const count = (type: string): number => messages.filter((message) => message.type === type).length
      const found = {
        agents: principals.toSorted(),
        models: count('model-call'),
        tools: count('tool-call'),
        broken: warnings.length,
      }
      assert.deepEqual(found, EXPECTED[name])
    })
  }

  const conversations = (await jsonFilesIn(join(data, 'who-and-when'))).map((name) => join(data, 'who-and-when', name))
  for (const path of conversations) {
    await check(path, async () => {
      const { history, mistake_agent: blamed } = JSON.parse(await readFile(path, 'utf8'))
      const { principals, messages } = await acyclic(path)
      assert.equal(messages.length, history.length)
      for (const [turn, { author }] of messages.entries())
        assert.ok((history[turn].name ?? history[turn].role).startsWith(author))
      assert.ok(
        principals.some((name) => name.toLowerCase() === blamed.toLowerCase()),
        `${blamed} is no principal`,
      )
    })
  }

  await check('all of them, sealed by a keeper and imported again', () =>
    withScratchBridge(async (client) => {
      const all = await readTraceFiles([...traces.map((name) => join(data, 'traces', name)), ...conversations])
      const attestor = attestorOf(client, {})
      const { added } = attest(all, attestor)
      await client.flush()
      assert.equal(added, all.steps.length)
      assert.equal(attest(all, attestor).added, 0)
      return `${added} messages`
    }),
  )
}

async function acyclic(path: string): Promise<Preview> {
  const preview = previewOf(await readTraceFiles([path]))
  for (const { id, cites } of preview.messages)
    assert.ok(
      cites.every((cited) => cited < id),
      `message ${id} cites a later one`,
    )
  return preview
}

async function jsonFilesIn(folder: string): Promise<string[]> {
  return (await readdir(folder, { recursive: true })).filter((name) => name.endsWith('.json')).sort()
}
