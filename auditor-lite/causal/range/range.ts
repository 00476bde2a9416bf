// The range of sizes, over the completions, for a variable or a group of them.
import type { Budget } from '../budget.js'
import type { Circuit } from '../model/circuit.js'
import { Plan } from '../plan/plan.js'
import type { Node } from '../plan/reduce.js'
import { type Cause, CauseFinder } from './cause.js'
import { mostSizeOfGroup } from './group.js'
import { Pass } from './pass.js'

export interface Range {
  readonly least: number
  readonly most: number
  /** Whether some completion reaches each end. Otherwise they are only bounds. */
  readonly exact: boolean
  best(): Cause | null
}

export interface Ranges {
  /** One for each set of names that was asked for. */
  readonly ranges: readonly Range[]
  readonly outcomeHolds: boolean
  /** The unknown variables on which the outcome can depend. */
  readonly unknown: readonly string[]
}

export const NO_CAUSE: Range = { least: Infinity, most: Infinity, exact: true, best: () => null }

export function findRanges(circuit: Circuit, targets: readonly (readonly string[])[], budget: Budget): Ranges {
  const plan = new Plan(circuit, budget)
  const least = new Pass(plan, 'least')
  const leastIsExact = plan.exact
  const certain = plan.unknown.length === 0
  const most = certain && leastIsExact ? least : new Pass(plan, 'most')
  const passesAreExact = plan.exact
  // A least size that is only a bound has no cause behind it. Nor has a most size over several completions.
  const shown = leastIsExact ? least : certain ? most : null
  let finder: CauseFinder | undefined
  const causeAmong = (members: readonly Node[]): Cause | null => {
    const best = shown && smallest(members, shown).node
    if (!shown || !best) return null
    finder ??= new CauseFinder(shown)
    return finder.causeOf(best)
  }
  const rangeOf = (names: readonly string[]): Range => {
    const nodes = [...new Set(names)].flatMap((name) => plan.variables.get(name) ?? [])
    const members = nodes.filter((node) => least.sizeOf(node).size < Infinity)
    if (members.length === 0) return NO_CAUSE
    const low = smallest(members, least).size
    const high = smallest(members, most).size
    const swept = certain || low === high || members.length === 1 ? high : mostSizeOfGroup(members, most)
    const exact = low === swept || (passesAreExact && swept !== null)
    return { least: low, most: Math.min(high, swept ?? high), exact, best: () => causeAmong(members) }
  }
  return { ranges: targets.map(rangeOf), outcomeHolds: least.outcomeHolds, unknown: plan.unknown }
}

function smallest(nodes: readonly Node[], pass: Pass): { node: Node | null; size: number } {
  let best: { node: Node | null; size: number } = { node: null, size: Infinity }
  for (const node of nodes) {
    const { size } = pass.sizeOf(node)
    if (size < best.size) best = { node, size }
  }
  return best
}
