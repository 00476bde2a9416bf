// The bytes of a signed command and of an incident's bundle, over the facility's scenarios. The ratio is the worse of
// the two against the paper's figures, each taken in the scenario where it is largest. Nothing is timed.
import { auditAndBundle } from '../../../auditor-lite/verdict/bundle/bundled.js'
import { decodeMessage } from '../../../protocol/record/message.js'
import { facilityStack } from '../../../simulations/facility/stack.js'
import { MemoryCast } from '../../../simulations/memory-cast.js'
import type { Scenario } from '../../../simulations/scenario.js'
import { SCENARIOS } from '../../../simulations/scenarios.js'
import { mean } from '../../../simulations/statistics.js'
import type { Benchmark } from '../benchmark.js'
import { rounded } from '../figures.js'

const PAPER = { commandBytes: 393, bundleBytes: 118_000 }

interface Sizes {
  readonly messages: number
  /** Of each command: its signed message and its payload. */
  readonly commands: readonly number[]
  readonly bundleBytes: number
}

export const benchmark: Benchmark = async () => {
  const { gsm8k: _pipeline, ...facility } = SCENARIOS
  const rows: (Sizes & { name: string })[] = []
  for (const [name, scenario] of Object.entries(facility)) rows.push({ name, ...(await sizesOf(scenario)) })
  const commandBytes = summary(rows.flatMap(({ commands }) => commands))
  const bundleBytes = summary(rows.map((row) => row.bundleBytes))
  return {
    ratio: rounded(Math.max(commandBytes.largest / PAPER.commandBytes, bundleBytes.largest / PAPER.bundleBytes)),
    target: 'under 1',
    paper: PAPER,
    commandBytes,
    bundleBytes,
    scenarios: rows.map(({ name, messages, bundleBytes }) => ({ name, messages, bundleBytes })),
  }
}

async function sizesOf(scenario: Scenario): Promise<Sizes> {
  const cast = new MemoryCast()
  const { log } = cast
  const { incident } = await scenario.play(cast, {})
  const { bundle } = await auditAndBundle(log.network, [log], incident, facilityStack())
  const commands = [...log.bodies]
    .filter(([, body]) => decodeMessage(body).kind === 'command')
    .map(([index, body]) => body.length + (log.payloads.get(index)?.length ?? 0))
  return { messages: log.bodies.size, commands, bundleBytes: bundle.length }
}

function summary(sizes: readonly number[]): { mean: number; largest: number } {
  return { mean: Math.round(mean(sizes)), largest: Math.max(...sizes) }
}
