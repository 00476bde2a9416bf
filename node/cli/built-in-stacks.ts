// The only stacks that a case or a bundle can call up. A released version of each must stay runnable, so that old
// bundles replay.
import { EQUATIONS, equationsStack } from '../../auditor-lite/replay/stack/equations-stack.js'
import type { ReplayStack } from '../../auditor-lite/replay/stack/stack.js'
import type { Value } from '../../protocol/encoding/value.js'
import { SIMULATION_STACKS } from '../../simulations/stacks.js'
import { VDA5050_STACK, vda5050Stack } from '../bridges/vda5050/stack.js'

export const BUILT_IN_STACKS: ReadonlyMap<string, (parameters: Value) => ReplayStack> = new Map([
  [EQUATIONS, (parameters: Value): ReplayStack => equationsStack(parameters)],
  [VDA5050_STACK, vda5050Stack],
  ...Object.entries(SIMULATION_STACKS),
])
