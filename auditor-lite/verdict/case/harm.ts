// What counts as the outcome: the standard's definition, or else the case's.
import { InputError } from '../../../protocol/errors.js'
import type { Observation } from '../../replay/stack/stack.js'
import { compile, type Evaluation } from '../expression/expression.js'
import { reportView } from '../expression/scope.js'
import type { HarmTerms, Standard } from '../standard/standard.js'
import type { Case } from './case.js'

type Report = Omit<Observation, 'time'>

export interface HarmTest extends HarmTerms {
  /** Null for a report without the fields that the predicate reads, which is about something else. */
  shows(report: Report): Evaluation<boolean | null>
  severityOf(report: Report): Evaluation<number> | null
}

function harmTest(terms: HarmTerms): HarmTest {
  const predicate = compile(terms.predicate, ['report'])
  const severity = terms.severity && compile(terms.severity.of, ['report'], 'number')
  return {
    ...terms,
    shows(report) {
      const answer = predicate.evaluate({ report: reportView(report) })
      return answer.isAbsent ? { value: null } : answer
    },
    severityOf: (report) => severity?.evaluate({ report: reportView(report) }) ?? null,
  }
}

export function harmOf(incident: Case, standard: Standard): HarmTest {
  const { name, kind, predicate, severity } = incident.outcome
  if (kind && predicate) return harmTest({ kind, predicate, severity })
  const defined = standard.outcomes.get(name ?? '')
  if (defined) return harmTest(defined)
  const names = [...standard.outcomes.keys()]
  const mend = names.length > 0 ? `It defines ${names.join(', ')}.` : 'Give the case a kind and a predicate.'
  throw refusal(incident, 'name', 'unknown-outcome', `the standard in force defines no outcome named ${name}. ${mend}`)
}

/**
 * The names under which the standard defines this outcome. A narrower predicate can make any bystander a cause, so
 * where the standard has a definition that fits the report, a case that brings its own is refused.
 */
export function namesIn(standard: Standard, incident: Case, harm: HarmTest, report: Report): string[] {
  const defined = [...standard.outcomes].filter(([, { kind }]) => kind === harm.kind)
  const names = defined.filter(([, { predicate }]) => predicate === harm.predicate).map(([name]) => name)
  if (names.length > 0) return names
  const [fitting] = defined.find(([, terms]) => harmTest(terms).shows(report).value) ?? []
  if (fitting === undefined) return []
  const cause = `the standard in force defines this outcome as ${fitting}, and a case may not redefine it`
  throw refusal(incident, 'predicate', 'chosen-predicate', `${cause}. Write \`name: ${fitting}\` in its place.`)
}

/** The severity that the report shows. Refuses a case that claims another. */
export function severityShown(incident: Case, harm: HarmTest, report: Report): { value: number; unit: string } | null {
  const { measured } = incident.outcome
  const severity = harm.severityOf(report)
  if (severity?.error !== undefined) {
    throw refusal(incident, 'severity', 'no-severity', `the outcome's report gives no severity: ${severity.error}`)
  }
  if (measured !== undefined && measured !== severity?.value) {
    const shown = severity ? `the record shows ${severity.value}` : 'nothing says how it is measured; add `severity`'
    throw refusal(incident, 'measured', 'wrong-severity', `the case claims a severity of ${measured}, and ${shown}`)
  }
  return severity && harm.severity ? { value: severity.value, unit: harm.severity.unit } : null
}

/** @param field of the case's outcome */
export function refusal(incident: Case, field: string, code: string, message: string): InputError {
  return new InputError(code, `${incident.placeOf?.('outcome', field) ?? 'the case'}: ${message}`)
}
