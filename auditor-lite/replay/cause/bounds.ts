// Reads intervals off the readings: for a variable, a principal, or any group.
import { compareFractions, fractionOf } from '../../causal/fraction.js'
import type { Evidence } from '../../record/evidence/evidence.js'
import type { Attribution, GateFinding, Interval, Responsibility, VariableFinding } from '../attribution.js'
import { mayBear } from '../slice/gate.js'
import { slice } from '../slice/slice.js'
import type { Structure } from '../slice/structure.js'
import { idsOf, type Variable } from '../slice/variables.js'
import type { Reading } from './certify.js'

export function boundsOf(
  evidence: Evidence,
  variables: readonly Variable[],
  structure: Structure,
  readings: readonly Reading[],
  /** Why an interval is wide, when that is not down to the variable itself. */
  doubt: string,
): Pick<Attribution, 'variables' | 'principals' | 'group'> {
  const untested = untestedReports(evidence, variables, readings)
  const certified = (ids: readonly string[]): Interval => {
    const smallest = (sizes: ReadonlyMap<string, number>): number =>
      ids.reduce((size, id) => Math.min(size, sizes.get(id) ?? Infinity), Infinity)
    const proved = Math.max(...readings.map(({ provedSizes }) => smallest(provedSizes)))
    const least = Math.min(...readings.map(({ leastSizes }) => smallest(leastSizes)))
    return { lower: fractionOf(proved), upper: ids.some((id) => untested.has(id)) ? '1' : fractionOf(least) }
  }
  const group = (members: Iterable<string>): Responsibility => {
    const ids = [...members]
    const { lower, upper } = certified(ids)
    return { lower, upper, declared: structure.interval(ids) }
  }
  const owned = new Map<string, Variable[]>(variables.map(({ principal }) => [principal, []]))
  for (const variable of variables) owned.get(variable.principal)?.push(variable)
  const principals = [...owned].map(([name, own]): [string, Responsibility] => {
    const declared = structure.principals.get(name) ?? { lower: '0', upper: '0' }
    return [name, { ...certified(idsOf(own)), declared }]
  })
  return {
    variables: variables.map((each) => findingOf(each, group([each.id]), doubt)),
    principals: new Map(principals),
    group,
  }
}

/** Whether some certified interval lies wholly outside the declared one. */
export function refutesStructure(findings: readonly VariableFinding[]): boolean {
  return findings.some(
    ({ lower, upper, declared }) =>
      compareFractions(lower, declared.upper) > 0 || compareFractions(upper, declared.lower) < 0,
  )
}

/** The stack takes these as given. A false report can cause harm, so none is cleared while what followed it is not. */
function untestedReports(
  evidence: Evidence,
  variables: readonly Variable[],
  readings: readonly Reading[],
): Set<string> {
  const given = variables.filter(({ kind, becomes }) => kind === 'report' && becomes === null)
  if (given.length === 0) return new Set()
  const commands = [...evidence.entries.values()].filter(
    ({ id, kind }) => kind === 'command' && readings.some(({ leastSizes }) => Number.isFinite(leastSizes.get(id))),
  )
  const roots = commands.map(({ index }) => index)
  const upstream = new Set(slice(evidence.entries, roots).map((index) => evidence.entries.get(index)?.id))
  // One that no command acted on is a variable because it fed the outcome itself.
  return new Set(idsOf(given.filter(({ id, gate }) => upstream.has(id) || !gate.actedOn)))
}

function findingOf(variable: Variable, responsibility: Responsibility, doubt: string): VariableFinding {
  const { id, principal, kind, gate } = variable
  const { lower, upper } = responsibility
  return {
    id,
    principal,
    type: kind === 'omission' ? 'omission' : 'message',
    ...responsibility,
    gate: { result: resultOf(variable, responsibility), reporters: gate.reporters, reports: gate.reports },
    doubt: lower === upper ? null : (ownDoubt(variable) ?? doubt),
  }
}

function resultOf({ gate }: Variable, { lower, upper }: Interval): GateFinding['result'] {
  if (upper === '0') return mayBear(gate) ? 'made-no-difference' : gate.result
  return gate.result === 'passed' || lower !== '0' ? 'passed' : 'unknown'
}

function ownDoubt({ kind, gate, isMissing, becomes }: Variable): string | undefined {
  if (isMissing) return 'it is missing'
  if (gate.result === 'unknown') {
    return kind === 'omission' ? 'the omission is not proved' : 'the reporters leave open whether it took effect'
  }
  if (!mayBear(gate)) return 'replay does not bear out that it had no part'
  return becomes === null ? 'no stack can intervene on it' : undefined
}
