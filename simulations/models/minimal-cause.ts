// Asks the engine whether one given set is a cause, in a model too large for the oracle.

import { gradeModel } from '../../auditor-lite/causal/grade.js'
import { valuesUnder } from '../../auditor-lite/causal/model/evaluate.js'
import type { Equation, Model } from '../../auditor-lite/causal/model/model.js'

export function isMinimalCause(model: Model, cause: readonly string[]): boolean {
  return (
    averts(model, cause, 'all') &&
    cause.every(
      (spared) =>
        !averts(
          model,
          cause.filter((name) => name !== spared),
          'some',
        ),
    )
  )
}

/**
 * Whether flipping all of `flipped`, or some of it, averts the outcome under some witness. Each choice becomes an
 * unknown switch, so that the question is whether the other outcome comes about in any completion.
 */
function averts(model: Model, flipped: readonly string[], which: 'all' | 'some'): boolean {
  const actual = valuesUnder(model, { flipped: [], frozen: [] })
  const { variable, value } = model.outcome
  const candidates = new Set(model.candidates ?? actual.keys())
  const constant = (truth: boolean): Equation => (truth ? { and: [] } : { or: [] })
  const switches: string[] = []
  const switched = (name: string, truth: boolean, otherwise: Equation): Equation => {
    switches.push(name)
    return truth ? { or: [name, otherwise] } : { and: [{ not: name }, otherwise] }
  }
  const equations = [...actual].map(([name, truth]): [string, Equation] => {
    let equation = Object.hasOwn(model.equations, name) ? (model.equations[name] as Equation) : constant(truth)
    if (name !== variable && candidates.has(name)) equation = switched(`hold ${name}`, truth, equation)
    if (!flipped.includes(name)) return [name, equation]
    return [name, which === 'all' ? constant(!truth) : switched(`flip ${name}`, !truth, equation)]
  })
  const grading = gradeModel({
    context: Object.fromEntries(switches.map((name) => [name, false])),
    equations: Object.fromEntries(equations),
    outcome: { variable, value: !value },
    candidates: [],
    unknown: switches,
  })
  return grading.outcomeHolds
}
