import type { ReplayStack } from '../auditor-lite/replay/stack/stack.js'
import type { Value } from '../protocol/encoding/value.js'
import { FACILITY, facilityStack } from './facility/stack.js'
import { PIPELINE, pipelineStack } from './pipeline/stack.js'

/**
 * The stacks of the simulations that a case can name. A bundle finds its stack by name, so one that runs otherwise
 * needs a new name beside the old. test/simulations/stacks.test.ts holds each to its released runs.
 */
export const SIMULATION_STACKS: Readonly<Record<string, (parameters: Value) => ReplayStack>> = {
  [FACILITY]: facilityStack,
  [PIPELINE]: pipelineStack,
}
