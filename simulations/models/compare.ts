// Holds a grading against the oracle.
import { compareFractions, type Fraction, fractionOf } from '../../auditor-lite/causal/fraction.js'
import { type Grade, type GradeOptions, gradeModel } from '../../auditor-lite/causal/grade.js'
import { intervalOf, type Reading, readingsOf } from '../oracle/every-intervention.js'
import type { GroupedModel } from './random-model.js'

/** Empty when each grade is the oracle's, or under a small budget contains it, and each cause shown is a minimal cause. */
export function disagreements(
  { model, groups }: GroupedModel,
  options: GradeOptions = {},
  readings: readonly Reading[] = readingsOf(model),
): string[] {
  const grading = gradeModel(model, { ...options, groups })
  const graded = [
    ...[...grading.variables].map(([name, grade]) => ({ members: [name], grade })),
    ...[...grading.groups].map(([name, grade]) => ({ members: groups.get(name) ?? [], grade })),
  ]
  // A budget that runs out among unknown variables can prove a bound without finding a completion for it.
  const mustShow = options.budget === undefined || !model.unknown
  const faults = graded.flatMap(({ members, grade }) => {
    const fault = boundsFault(grade, readings, members) ?? causeFault(grade, readings, members, mustShow)
    return fault ? [`${members.join('+')}: ${fault}`] : []
  })
  const wrongOutcome = grading.outcomeHolds !== readings.length > 0 && (grading.exact || !grading.outcomeHolds)
  if (wrongOutcome) faults.push(`outcomeHolds is ${grading.outcomeHolds}`)
  if (!grading.exact && options.budget === undefined) faults.push('the default budget ran out')
  return faults
}

function boundsFault(grade: Grade, readings: readonly Reading[], members: readonly string[]): string | null {
  const { lower, upper } = intervalOf(readings, members) as { lower: Fraction; upper: Fraction }
  const right = grade.exact
    ? grade.lower === lower && grade.upper === upper
    : compareFractions(grade.lower, lower) <= 0 && compareFractions(grade.upper, upper) >= 0
  return right ? null : `[${grade.lower}, ${grade.upper}], but the oracle has [${lower}, ${upper}]`
}

function causeFault(
  grade: Grade,
  readings: readonly Reading[],
  members: readonly string[],
  mustShow: boolean,
): string | null {
  const best = grade.best()
  if (!best) return !mustShow || (grade.exact ? grade.upper : grade.lower) === '0' ? null : 'no cause is shown'
  const { cause, witness, absent } = best
  const reading = readings.find((other) => isSameSet(other.absent, absent))
  const shown = fractionOf(cause.length + witness.length)
  const right =
    cause.some((name) => members.includes(name)) &&
    reading?.causes.some((minimal) => isSameSet(minimal.cause, cause)) &&
    reading.averts(cause, witness) &&
    (grade.exact ? shown === grade.upper : !mustShow || compareFractions(shown, grade.lower) >= 0)
  return right ? null : `${JSON.stringify(best)} is no minimal cause with that grade`
}

function isSameSet(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((name) => b.includes(name))
}
