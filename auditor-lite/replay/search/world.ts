// One reading of the incident, and the search for causes in it.

import type { Structure } from '../slice/structure.js'
import type { Variable } from '../slice/variables.js'
import { type Change, flipping, type Replayer } from '../stack/replayer.js'
import { searchExhaustively } from './exhaustive.js'
import { searchMonotone } from './monotone.js'
import { type Findings, numbered, type Problem } from './problem.js'

export interface World {
  /** Flipped in every replay. */
  readonly without: readonly string[]
  readonly restored: readonly string[]
  readonly variables: readonly Variable[]
}

export interface Certifier {
  readonly replayer: Replayer
  readonly structure: Structure
  /** Whether the stack's word on that is being taken. */
  readonly isMonotone: boolean
}

export function changeIn(world: World, flipped: readonly number[] = [], frozen: readonly string[] = []): Change {
  return { ...flipping([...world.without, ...idsAt(world, flipped)], world.restored), frozen }
}

export function idsAt({ variables }: Pick<World, 'variables'>, numbers: readonly number[]): string[] {
  return numbers.map((number) => (variables[number] as Variable).id)
}

export function searchWorld(certifier: Certifier, world: World, ceiling = Infinity): Promise<Findings> {
  const { replayer, structure, isMonotone } = certifier
  const base = changeIn(world)
  const numbers = new Map(world.variables.map(({ id }, number) => [id, number]))
  const numbersOf = (ids: Iterable<string> | undefined): number[] | undefined =>
    ids && [...ids].flatMap((id) => numbers.get(id) ?? [])
  const problem: Problem = {
    acts: numbered(world.variables.map(({ act }) => act)),
    ceiling,
    budget: replayer.budget,
    test: (flipped, frozen) => replayer.answer(base, changeIn(world, flipped, frozen)),
    freezable: (flipped, frozen) => replayer.freezable(base, changeIn(world, flipped, frozen)),
    proposeSufficient: (flipped) => numbersOf(structure.proposeSufficient(changeIn(world, flipped).flipped)),
    proposeCause: (variable) => numbersOf(structure.proposeCause(idsAt(world, [variable])[0] as string)),
  }
  return isMonotone ? searchMonotone(problem) : searchExhaustively(problem)
}
