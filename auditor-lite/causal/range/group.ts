// A group's most size: the largest, over completions, of the size of its best member. Each member may have a
// completion in which it is no cause while the group has none, so this is not read off the members' own ranges.
import { INNER, leafOptions } from '../methods/diagram/method.js'
import { costsNoLess, dearest, type Option } from '../methods/diagram/sweep.js'
import { type Costs, IMPOSSIBLE, isPossible } from '../methods/method.js'
import { ReadOnce } from '../methods/read-once.js'
import { BITS } from '../model/gate.js'
import { postorder } from '../model/postorder.js'
import { isReadOnce, type Module } from '../plan/modules.js'
import type { Node } from '../plan/reduce.js'
import type { Pass } from './pass.js'

// Up to here, trying each combination in a gate beats a diagram, which for a threshold is cubic in its width.
const MOST_COMBINATIONS = 16
const STEPS_PER_INPUT = 2

/** Sweeps the modules from the members up to the first that holds them all. Null where that is too much work. */
export function mostSizeOfGroup(members: readonly Node[], most: Pass): number | null {
  const { plan } = most
  return plan.budget.attempt(plan.budget.left / 2, () => {
    const marked = new Set(members)
    const marks = new Map<Module | undefined, Map<Node, readonly Option[]>>()
    let apart = members.length
    for (const node of spineOf(members, most)) {
      const module = plan.moduleAt(node)
      const inside = module && marks.get(module)
      let options = module ? leafOptions(node, most.costs) : INNER
      if (inside) options = optionsAround(module, inside, most)
      options = withOwnFlip(options, node, marked.has(node), most)
      apart += inside ? 1 - inside.size - (marked.has(node) ? 1 : 0) : 0
      if (apart === 1 && module) return dearestWithRest(options, node, most)
      const owner = plan.ownerOf(node)
      marks.set(owner, (marks.get(owner) ?? new Map()).set(node, options))
    }
    return null
  })
}

/** The members and the roots of the modules around them, each before those around it. */
function spineOf(members: readonly Node[], { plan }: Pass): Node[] {
  return postorder(members, (node) => {
    plan.budget.spend(1)
    const owner = plan.ownerOf(node)
    return owner ? [owner.root] : []
  }).reverse()
}

/** The options of a module's root, when `marks` gives those of the levers that hold members. */
function optionsAround(module: Module, marks: ReadonlyMap<Node, readonly Option[]>, most: Pass): Option[] {
  const { plan, costs } = most
  const count = [...marks.values()].reduce((product, options) => product * options.length, 1)
  if (!isReadOnce(module) || count > MOST_COMBINATIONS) {
    return plan.diagramOf(module, costs)?.options(marks, costs) ?? plan.budget.abandon()
  }
  let combinations = [new Map<Node, Option>()]
  for (const [node, options] of marks) {
    plan.budget.spend(count * STEPS_PER_INPUT)
    combinations = combinations.flatMap((chosen) =>
      options.map((option, i) => (i === options.length - 1 ? chosen : new Map(chosen)).set(node, option)),
    )
  }
  return combinations.flatMap((chosen) => optionsOfGate(module.root, chosen, most))
}

// In one gate, the same completion of the other inputs is the worst for every member.
function optionsOfGate(gate: Node, chosen: ReadonlyMap<Node, Option>, most: Pass): Option[] {
  most.plan.budget.spend(STEPS_PER_INPUT * gate.inputs.length)
  const costs: Costs = (leaf, value) => {
    const option = chosen.get(leaf)
    if (!option) return most.costs(leaf, value)
    return option.value === value ? option.any : IMPOSSIBLE
  }
  return BITS.flatMap((value) => {
    const sizes = new ReadOnce(gate).measure(value, costs, 'most')
    let marked = Infinity
    for (const [node, option] of chosen) marked = Math.min(marked, option.marked + sizes.rest({ node, ...option }))
    return isPossible(sizes.whole) ? [{ value, any: sizes.whole, marked }] : []
  })
}

function withOwnFlip(options: readonly Option[], node: Node, isMember: boolean, most: Pass): Option[] {
  const own = options.map((option) =>
    most.flipsItself({ node, value: option.value })
      ? { ...option, any: 1, marked: isMember ? 1 : option.marked }
      : option,
  )
  return dearest(own, (a, b) => a.value === b.value && costsNoLess(a, b))
}

function dearestWithRest(options: readonly Option[], node: Node, most: Pass): number {
  const rests = BITS.map((value) => most.rest({ node, value }))
  return Math.max(...options.map(({ value, marked }) => marked + (rests[value] as number)).filter(isPossible))
}
