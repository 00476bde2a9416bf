// On a monotone module, a set of flips from which none can be taken away is a minimal cause. Such a cause may be far
// from the smallest, but it is found quickly at any size, and it proves a grade above zero.
import type { Budget } from '../../budget.js'
import { readersOf, sourcesOf } from '../../model/gate.js'
import { postorder } from '../../model/postorder.js'
import type { World } from '../../model/world.js'
import { leversOf, type Module } from '../../plan/modules.js'
import { includes, type Node } from '../../plan/reduce.js'
import type { Found } from './deepen.js'

/** Seeks a cause for each lever that is in none so far. */
export function* shrunkCauses(module: Module, world: World, budget: Budget): Generator<Found> {
  const levers = new Set(leversOf(module).filter((node) => includes(node.flips, world.actual(node))))
  const gates = new Set(module.gates)
  const readers = readersOf(module.gates)
  const releaseWhile = (nodes: readonly Node[], moved: readonly Node[]): void => {
    for (const node of nodes.filter((node) => world.isForced(node))) {
      budget.spend(moved.length)
      world.release(node)
      if (!moved.every((gate) => world.hasMoved(gate))) world.flip(node)
    }
  }
  const covered = new Set<Node>()
  for (const lever of levers) {
    if (covered.has(lever)) continue
    for (const node of levers) world.flip(node)
    if (!world.hasMoved(module.root)) return
    // Keeping one path from the lever moved, and freeing what lies nearest to it first, tends to leave it necessary.
    const path: Node[] = []
    const up = (node: Node): Node | undefined => readers.get(node)?.find((reader) => world.hasMoved(reader))
    for (let gate = up(lever); gate; gate = up(gate)) path.push(gate)
    const nearestFirst = postorder([...path, module.root], (node) => (gates.has(node) ? sourcesOf(node) : []))
    const others = nearestFirst.filter((node) => node !== lever)
    const onPath = new Set(path)
    releaseWhile([...path, ...others.filter((node) => !onPath.has(node))], [...path, module.root])
    releaseWhile([...others, lever], [module.root])
    const flipped = [...levers].filter((node) => world.isForced(node))
    for (const node of flipped) covered.add(node)
    yield { flipped, held: [] }
  }
}
