// From replays to bounds. A lower bound above 0 comes only from a cause that was replayed and shown minimal, and an
// upper bound falls below 1 only as far as replays rule causes out.

import type { ActionMatch } from '../attribution.js'
import { NotMonotone } from '../search/monotone.js'
import { type Findings, without } from '../search/problem.js'
import { type Certifier, searchWorld, type World } from '../search/world.js'
import { mayBear } from '../slice/gate.js'
import { Reporters } from '../slice/reporters.js'
import { idsOf, isUncertain, type Variable } from '../slice/variables.js'
import { mismatchOf } from '../stack/action-match.js'
import { flipping } from '../stack/replayer.js'
import { completionsOf, type Roles } from './completions.js'

export interface Search {
  readonly world: World
  readonly findings: Findings
}

/** One completion, or several under one wider bound. Sizes are by id; a variable that has none is in no cause. */
export interface Reading {
  /** The search that the lower bounds come from. */
  readonly search: Search | null
  readonly provedSizes: ReadonlyMap<string, number>
  readonly leastSizes: ReadonlyMap<string, number>
  readonly isExact: boolean
}

export interface Certified {
  readonly readings: readonly Reading[]
  /** As it stands at the end: no longer monotone if that was refuted. */
  readonly certifier: Certifier
  /** Whether the readings are the completions themselves, the first with everything present. */
  readonly isEnumerated: boolean
  readonly mismatch: string | null
  readonly actionMatch: ActionMatch | null
}

export async function certify(
  declared: Certifier,
  variables: readonly Variable[],
  roles: Roles,
  trials: number,
): Promise<Certified> {
  const { budget, scene } = declared.replayer
  const inScene = new Set(idsOf([...scene.messages, ...scene.omissions]))
  // Where no replay bears the gate out, what it retired is not cleared either.
  const unproved = [nothingProved(variables.filter(({ id }) => inScene.has(id)))]
  const { difference, actionMatch } = await replayFactually(declared, roles)
  if (difference !== null) {
    const isWhole = !variables.some(isUncertainMessage) && scene.messages.every(({ content }) => content !== null)
    const mismatch = isWhole ? difference : null
    return { readings: unproved, certifier: declared, isEnumerated: false, mismatch, actionMatch }
  }
  const gradeWith = async (certifier: Certifier): Promise<Certified> => {
    const graded = await budget.attempt(trials, () => grade(certifier, variables, roles))
    const { readings = unproved, isEnumerated = false } = graded ?? {}
    return { readings, certifier, isEnumerated, mismatch: null, actionMatch }
  }
  try {
    return await gradeWith(declared)
  } catch (error) {
    if (!(error instanceof NotMonotone)) throw error
    return gradeWith({ ...declared, isMonotone: false })
  }
}

export function nothingProved(variables: readonly Variable[]): Reading {
  const leastSizes = new Map(variables.map(({ id }) => [id, 1]))
  return { search: null, provedSizes: new Map(), leastSizes, isExact: false }
}

async function replayFactually(
  { replayer }: Certifier,
  { blind, lost }: Roles,
): Promise<{ difference: string | null; actionMatch: ActionMatch | null }> {
  if (blind.length > 0) return { difference: null, actionMatch: null }
  const reporters = new Reporters(replayer.question.evidence)
  let difference: string | null = null
  const { harmed, runs, actionMatch } = await replayer.result(flipping(lost), (run) => {
    if (replayer.stack.kind === 'pinned') difference = mismatchOf(run, replayer.comparison, reporters)
  })
  if (harmed === 0) difference ??= `the outcome comes about in none of ${runs} replays`
  return { difference, actionMatch }
}

function isUncertainMessage(variable: Variable): boolean {
  return variable.kind !== 'omission' && isUncertain(variable)
}

async function grade(
  certifier: Certifier,
  variables: readonly Variable[],
  roles: Roles,
): Promise<Pick<Certified, 'readings' | 'isEnumerated'> | undefined> {
  const bearing = variables.filter(({ gate }) => mayBear(gate))
  const worlds = roles.blind.length === 0 ? await completionsOf(certifier, roles) : undefined
  if (!worlds) {
    const reading = await gradeAllAtOnce(certifier, bearing, roles)
    return reading && { readings: [reading], isEnumerated: false }
  }
  const readings: Reading[] = []
  for (const world of worlds) readings.push(await gradeCompletion(certifier, world, bearing))
  return { readings, isEnumerated: true }
}

async function gradeCompletion(certifier: Certifier, world: World, bearing: readonly Variable[]): Promise<Reading> {
  const search = await searchProved(certifier, world)
  const isSameWorld = search.world.variables.length === world.variables.length
  const findings = isSameWorld ? search.findings : await searchWorld(certifier, world)
  const fixed = bearing.filter(({ becomes, kind }) => becomes === null && kind !== 'report')
  // A missing command may be a repeat, and then it adds nothing to a cause's size. On a monotone stack the
  // completion without it already shows that for every variable but itself.
  const repeats = world.variables.filter(
    ({ id, isMissing, principal }) =>
      isMissing && world.variables.some((other) => other.id !== id && other.principal === principal),
  )
  const leastSizes = new Map(fixed.map(({ id }) => [id, 1]))
  for (const [number, variable] of world.variables.entries()) {
    const discount = certifier.isMonotone ? Number(repeats.includes(variable)) : repeats.length
    // Together with something that the stack cannot flip, any candidate might have averted the outcome.
    const size = Math.min(findings.leastSize(number), fixed.length > 0 ? 2 : Infinity)
    leastSizes.set(variable.id, Math.max(1, size - discount))
  }
  const isExact = [search.findings, findings].every(({ isFinished, isFirm }) => isFinished && isFirm)
  return { search, provedSizes: provedSizesOf(search, 0), leastSizes, isExact }
}

/**
 * Bounds every completion from the one in which all that is in doubt is absent. On a monotone stack, a variable that
 * is needed in a cause there is needed in that cause with some of the absent added, whatever they held.
 */
async function gradeAllAtOnce(
  certifier: Certifier,
  bearing: readonly Variable[],
  { candidates, doubtful, retired, lost, blind }: Roles,
): Promise<Reading | undefined> {
  const { replayer, isMonotone } = certifier
  const comesAbout = async (flipped: readonly string[]): Promise<boolean> =>
    (await replayer.result(flipping(flipped))).harmed > 0
  const gone = [...lost, ...idsOf(retired)]
  const absent = new Set([...idsOf(doubtful), ...blind])
  const canFlip = without(blind, idsOf(candidates)).length === 0
  if (isMonotone && canFlip && (await comesAbout([...gone, ...absent]))) {
    const variables = candidates.filter(({ id }) => !absent.has(id))
    const search = await searchProved(certifier, { without: [...gone, ...absent], restored: [], variables })
    return { ...nothingProved(bearing), search, provedSizes: provedSizesOf(search, absent.size) }
  }
  return blind.length === 0 && (await comesAbout(gone)) ? nothingProved(bearing) : undefined
}

/** Leaves out what may not be a variable at all: a possible omission, or a command that the reporters deny. */
async function searchProved(certifier: Certifier, { variables, ...rest }: World): Promise<Search> {
  const isSure = (variable: Variable): boolean =>
    variable.gate.result !== 'effect-never-arrived' && (variable.becomes === 'absent' || !isUncertain(variable))
  const world = { ...rest, variables: variables.filter(isSure) }
  return { world, findings: await searchWorld(certifier, world) }
}

function provedSizesOf({ world, findings }: Search, extra: number): Map<string, number> {
  return new Map(world.variables.map(({ id }, number) => [id, findings.provedSize(number) + extra]))
}
