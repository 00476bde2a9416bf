// A released stack must answer for ever as it did, or old bundles stop replaying. Never change a figure here: give
// a stack that runs otherwise a new name. The scenes are the demo's, so a change to a scenario needs care too.
import { expect, test } from 'vitest'
import { auditWithEvidence } from '../../auditor-lite/audit.js'
import { openRecord } from '../../auditor-lite/record/open-record.js'
import { sceneOf } from '../../auditor-lite/replay/stack/scene.js'
import { sha256Hex } from '../../protocol/crypto/hash.js'
import { encodeCbor } from '../../protocol/encoding/cbor.js'
import { MemoryCast } from '../../simulations/memory-cast.js'
import { SCENARIOS } from '../../simulations/scenarios.js'
import { SIMULATION_STACKS } from '../../simulations/stacks.js'
import { dataFile, problemLine } from '../support/problems.js'

/** What the stack offers, and what it observes as recorded, and with each variable flipped or restored. */
async function runsOf(scenario) {
  const cast = new MemoryCast()
  const { incident } = await SCENARIOS[scenario].play(cast, { data: dataFile(problemLine(7, 12, 7)) })
  const stack = SIMULATION_STACKS[incident.stack.name](null)
  const { evidence, question } = await auditWithEvidence(
    await openRecord(cast.log.network, [cast.log]),
    incident,
    stack,
  )
  const session = await stack.open(sceneOf(evidence, question.omissions))
  const changes = [
    {},
    ...Object.keys(session.interventions).map((id) => ({ flipped: [id] })),
    ...session.deviations.map((id) => ({ restored: [id] })),
  ]
  const runs = []
  for (const change of changes) {
    const { observations } = await session.run({ flipped: [], frozen: [], restored: [], sample: 0, ...change })
    runs.push(observations.map(({ principal, time, effect }) => [principal, time, effect]))
  }
  return [Object.values(session.interventions), session.monotone ?? null, runs]
}

test('the digests of the released stacks stand', () => {
  const digests = Object.entries(SIMULATION_STACKS).map(([name, stack]) => [name, stack(null).digest])
  expect(Object.fromEntries(digests)).toMatchInlineSnapshot(`
    {
      "facility": "8845a3d04b94e60ff20a2b57bc88845fbf1dd7fe855ff3f89cf607d970807842",
      "solver-pipeline": "8ad193cc9cb214224202b83612d4f87836553cb1f6ade00930a10475ca6a2751",
    }
  `)
})

test('the released stacks run every scenario as they did', async () => {
  const digests = {}
  for (const name of Object.keys(SCENARIOS)) digests[name] = sha256Hex(encodeCbor(await runsOf(name))).slice(0, 16)
  expect(digests).toMatchInlineSnapshot(`
    {
      "conditioning": "039e960b9e6899f4",
      "delegation": "b216d6d4f270545b",
      "gsm8k": "82d2adf6db9c0b2f",
      "inert-twin": "c552c7b60e4ea33e",
      "no-cause": "b04c7004504fbe10",
      "omission": "62b703ca0f4c71e1",
      "preemption": "ab41a958dfcb7505",
      "redundancy": "0e054897f88a24b7",
      "rigging": "5452a613663c90cc",
      "scapegoat": "8763e12743c6e6d3",
      "trivial": "1ad39e38848313ec",
      "unexpected-startup": "13e79bd8725ecea7",
    }
  `)
})
