// Sets a verdict, and each baseline, against the oracle's truth.
import type { Verdict } from '../../auditor-lite/verdict/verdict.js'
import type { Value } from '../../protocol/encoding/value.js'
import { shapley, singleSite } from '../baselines/counterfactual.js'
import { JUDGES, type Trace } from '../baselines/judges.js'
import type { Chat } from '../chat.js'
import type { Profile, Reexecution, Truth, Variable } from '../oracle/truth.js'
import type { Recording } from '../transcript.js'
import { culpableProfile, numberOf, profileOf, responsibilityError } from './profile.js'

/** In the table's order. */
export const METHODS = [
  'audita',
  'causal-only',
  'no-gate',
  ...(Object.keys(JUDGES) as (keyof typeof JUDGES)[]),
  'single-site',
  'shapley',
  'anomaly',
] as const
export type Method = (typeof METHODS)[number]

/** The methods that apply to any incident. */
export async function commonProfiles(
  verdict: Verdict,
  incident: Reexecution,
  trace: Trace,
  chat: Chat | undefined,
): Promise<Record<string, Profile>> {
  const profiles: Record<string, Profile> = {
    audita: culpableProfile(verdict),
    'causal-only': profileOf(verdict),
    'single-site': singleSite(incident),
    shapley: shapley(incident),
  }
  if (!chat) return profiles
  for (const [name, judge] of Object.entries(JUDGES)) {
    const step = trace.steps[(await judge(trace, chat)) ?? -1]
    profiles[name] = new Map(step ? [[step.agent, 1]] : [])
  }
  return profiles
}

export function errorsOf(profiles: Readonly<Record<string, Profile>>, { culpable }: Truth): Record<string, number> {
  return Object.fromEntries(
    Object.entries(profiles).map(([name, profile]) => [name, responsibilityError(profile, culpable)]),
  )
}

/**
 * Whether the engine found just the oracle's causes: every principal, message and omission has the oracle's grade
 * as both of its bounds, and every receipt is for one of the oracle's minimal causes.
 */
export function isExact(verdict: Verdict, truth: Truth, ids: Recording): boolean {
  const idOf = (variable: Variable): string | undefined => engineIdOf(variable, verdict, ids)
  const grades = new Map([...truth.grades].map(([variable, grade]) => [idOf(variable), grade]))
  const causes = new Set(truth.causes.map(({ members }) => members.map(idOf).sort().join()))
  const found = verdict.variables.filter(({ upper }) => upper !== '0')
  return (
    found.length === grades.size &&
    found.every(({ id, lower, upper }) => lower === upper && numberOf(lower) === grades.get(id)) &&
    verdict.principals.every(
      ({ name, lower, upper }) => lower === upper && numberOf(lower) === (truth.causal.get(name) ?? 0),
    ) &&
    verdict.receipts.every(({ cause }) => causes.has(cause.toSorted().join()))
  )
}

/** What the verdict calls one of the oracle's variables. Undefined for an omission that it did not find. */
export function engineIdOf({ line, type, principal }: Variable, verdict: Verdict, ids: Recording): string | undefined {
  const id = ids.get(line) as string
  if (type === 'message') return id
  const { breaches = [] } = verdict.principals.find(({ name }) => name === principal) ?? {}
  return breaches.find(({ kind, witnesses }) => kind === 'omission' && witnesses.includes(id))?.id
}

export function convictsAnInnocent(verdict: Verdict, { culpable }: Truth): boolean {
  return [...culpableProfile(verdict).keys()].some((name) => !culpable.has(name))
}

export function detailOf({ digest, principals }: Verdict, { causal, culpable }: Truth): Record<string, Value> {
  return {
    digest,
    truth: { causal: Object.fromEntries(causal), culpable: Object.fromEntries(culpable) },
    findings: Object.fromEntries(
      principals.map(({ name, finding, lower, upper }) => [name, { finding, lower, upper }]),
    ),
  }
}
