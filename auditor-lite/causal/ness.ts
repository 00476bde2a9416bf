// The NESS view (Wright 1985): a cause is a necessary element of a set of actual conditions that suffices for the
// outcome. On a monotone model the minimal causes are the minimal transversals of those sets, so a variable is in
// such a set exactly when its grade is above zero.

import type { Cause } from './grade.js'
import { compile } from './model/circuit.js'
import { sourcesOf } from './model/gate.js'
import type { Model } from './model/model.js'
import { postorder } from './model/postorder.js'
import { World } from './model/world.js'
import { isMonotone } from './plan/modules.js'
import { includes, reduce } from './plan/reduce.js'
import { completed } from './range/completions.js'

/**
 * A minimal set of candidates that holds `variable`, and whose actual values keep the outcome whatever else is
 * flipped. `found` is a minimal cause that holds it. Null when the model is not monotone.
 */
export function sufficientSet(model: Model, variable: string, found: Cause): string[] | null {
  const outcome = reduce(compile(completed(model, found.absent)))
  const nodes = postorder([outcome], sourcesOf)
  if (!isMonotone({ gates: nodes, leaves: [] })) return null
  const world = new World(nodes, () => undefined)
  const conditions = nodes.filter((node) => node.candidate && includes(node.flips, world.actual(node)))
  const cause = new Set(found.cause)
  // With the rest of its cause gone the outcome stands, and hangs on the variable. All that can go beside them, goes.
  for (const node of conditions) if (node.name !== variable && cause.has(node.name as string)) world.flip(node)
  for (const node of conditions.filter((other) => !world.isForced(other))) {
    world.flip(node)
    if (world.hasMoved(outcome)) world.release(node)
  }
  const kept = conditions.filter((node) => !world.isForced(node))
  return kept.sort((a, b) => a.id - b.id).map(({ name }) => name as string)
}
