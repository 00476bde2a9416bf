// Puts together the cause behind a size, from the choices of the modules above the variable and of those that they flip.

import type { Choice, Completion, Setting } from '../methods/method.js'
import { BITS } from '../model/gate.js'
import { leversOf } from '../plan/modules.js'
import type { Node } from '../plan/reduce.js'
import { type Pass, placeOf } from './pass.js'

/** A subset-minimal cause with its smallest witness. Names stand in the order of the model. */
export interface Cause {
  readonly cause: readonly string[]
  readonly witness: readonly string[]
  /** The unknown variables that are false in the completion where this is a cause. The other ones are true. */
  readonly absent: readonly string[]
}

export class CauseFinder {
  /** For each setting, the nearest one at or above it that needs anything beside itself. A long chain is one jump. */
  private readonly jumps: (Setting | null | undefined)[]
  private readonly cheapest = new Map<number, Choice>()

  constructor(private readonly pass: Pass) {
    this.jumps = new Array(2 * pass.plan.size)
    for (const node of pass.plan.modules.toReversed().flatMap(leversOf)) {
      for (const value of BITS) {
        const above = pass.above({ node, value })
        const needsMore = above && pass.rest({ node, value }) > pass.rest(above)
        this.jumps[placeOf(node, value)] = needsMore ? { node, value } : this.jump(above)
      }
    }
  }

  /** The variable's size in the pass must be finite. */
  causeOf(node: Node): Cause {
    const start = { node, value: this.pass.sizeOf(node).value }
    const flipped = [node]
    const held: Node[] = []
    const choices: Choice[] = []
    for (let lever = this.jump(start); lever; lever = this.jump(this.pass.above(lever))) {
      choices.push(this.choiceAround(lever))
    }
    for (const choice of choices) {
      for (const witness of choice.held) held.push(witness)
      for (const other of choice.flipped) {
        if (this.pass.flipsItself(other)) flipped.push(other.node)
        else choices.push(this.choiceWithin(other))
      }
    }
    const absentFor = (): string[] => this.absentFor(start)
    return {
      cause: namesOf(flipped),
      witness: namesOf(held),
      // This one walks the whole model, so only those who read it pay.
      get absent() {
        return absentFor()
      },
    }
  }

  private absentFor(start: Setting): string[] {
    const { pass } = this
    const { plan } = pass
    if (plan.unknown.length === 0) return []
    const choices = new Map<Node, Choice>()
    for (let lever = start, above = pass.above(lever); above; lever = above, above = pass.above(lever)) {
      choices.set(above.node, this.choiceAround(lever))
    }
    const absent: Node[] = []
    const pending: Setting[] = [{ node: plan.outcome, value: plan.outcomeValue }]
    for (const root of pending) {
      if (root.node.unknown && root.value === 0) absent.push(root.node)
      const choice = choices.get(root.node)
      for (const other of choice?.flipped ?? []) {
        if (!pass.flipsItself(other)) choices.set(other.node, this.choiceWithin(other))
      }
      const completion: Completion = choice?.completion ?? pass.sizes(root).anyCompletion()
      for (const node of plan.moduleAt(root.node)?.leaves ?? []) pending.push({ node, value: completion(node) })
    }
    return namesOf(absent)
  }

  private jump(setting: Setting | null): Setting | null {
    return (setting && this.jumps[placeOf(setting.node, setting.value)]) ?? null
  }

  private choiceAround(lever: Setting): Choice {
    return this.pass.sizes(this.pass.above(lever) as Setting).choose(lever)
  }

  private choiceWithin(root: Setting): Choice {
    const place = placeOf(root.node, root.value)
    const choice = this.cheapest.get(place) ?? this.pass.sizes(root).choose()
    this.cheapest.set(place, choice)
    return choice
  }
}

function namesOf(nodes: Node[]): string[] {
  return nodes.sort((a, b) => a.id - b.id).map(({ name }) => name as string)
}
