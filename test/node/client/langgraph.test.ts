import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { run } from '../../support/in-process.js'
import { testNetwork } from '../../support/network.js'
import { auditOf, bundledExample, example, runNode, standardIn } from '../../support/recording.js'

test('a LangGraph graph is recorded through the client, and replayed as its own stack to a certified verdict', async () => {
  for (const name of ['LANGSMITH_TRACING', 'LANGSMITH_TRACING_V2', 'LANGCHAIN_TRACING', 'LANGCHAIN_TRACING_V2'])
    vi.stubEnv(name, undefined)
  onTestFinished(() => void vi.unstubAllEnvs())
  const net = await testNetwork({ keepers: ['operator', 'vendor-a', 'vendor-b'], heartbeatMs: 1_000 })
  const graph = bundledExample('langgraph/shop.mjs')
  const stack = ['--stack-command', [process.execPath, graph, 'stack'].map((word) => `"${word}"`).join(' ')]
  const names = ['operator/desk', 'vendor-a/pricing', 'vendor-b/shipping', 'operator/ledger']
  await net.enrol(names.map((name) => ({ name, mandate: 'Sell.' })))
  const { name, digest } = (await run('stack', ...stack, '--json')).json
  await net.enact([
    standardIn('langgraph'),
    { type: 'stack', name, digest },
    { type: 'reporters', actuator: 'books', names: ['operator/ledger'] },
  ])

  await runNode(graph, 'record', net.folder)

  const verdict = await auditOf(
    net,
    example('langgraph/case.yaml'),
    ...stack,
    '--bundle',
    join(net.folder, 'sale.audita'),
  )
  // At a discount of 20% the sale makes 5; without shipping it still loses 30.
  expect(verdict.of['vendor-a/pricing']).toMatchObject({ finding: 'culpable', lower: '1', upper: '1' })
  expect(verdict.of['operator/desk']).toMatchObject({ finding: 'involved', lower: '1' })
  expect(verdict.of['vendor-b/shipping']).toMatchObject({ finding: 'cleared', upper: '0' })
  expect(verdict.status).toBe(0)
})
