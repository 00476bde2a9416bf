import { SingleBar } from 'cli-progress'
import { type Grade, type GradeOptions, type Grading, gradeModel } from '../../auditor-lite/causal/grade.js'
import { CAUSAL_LIMITS } from '../../auditor-lite/causal/limits.js'
import type { Model } from '../../auditor-lite/causal/model/model.js'
import { readGroups, readModel } from '../../auditor-lite/causal/model/read-model.js'
import { InputError } from '../../protocol/errors.js'
import { type JsonOption, progress } from '../cli/output.js'
import { readJsonFile } from '../files/text.js'
import { Rows } from './rows.js'
import { type Solution, solutionJson, solutionText, warningsOf } from './solution.js'

export interface SolveOptions extends JsonOption {
  readonly budget: number
  readonly groups?: string
  readonly variable?: readonly string[]
  readonly ness?: boolean
}

export async function solve(path: string, options: SolveOptions): Promise<void> {
  const model = readModel(await readJsonFile(path, CAUSAL_LIMITS.modelBytes), path)
  const groups = options.groups
    ? readGroups(await readJsonFile(options.groups, CAUSAL_LIMITS.modelBytes), model, options.groups)
    : undefined
  const names = chooseVariables(model, options.variable, path)
  const grading = gradeWithProgress(model, { groups, budget: options.budget })
  const rows = new Rows(model, options.ness === true)
  const solution: Solution = {
    // Groups come first to the room for causes, as they are few and were asked for.
    groups: groups && [...grading.groups].map(([name, grade]) => rows.ofGroup(name, grade)),
    variables: names.map((name) => rows.ofVariable(name, grading.variables.get(name) as Grade)),
    outcomeHolds: grading.outcomeHolds,
    exact: grading.exact,
    steps: grading.steps,
    shortened: rows.shortened,
  }
  process.stdout.write(`${options.json ? solutionJson(solution) : solutionText(solution)}\n`)
  for (const warning of warningsOf(solution, model, options.budget)) progress(warning)
}

function chooseVariables(model: Model, chosen: readonly string[] | undefined, path: string): string[] {
  const candidates = new Set(model.candidates ?? [...Object.keys(model.context), ...Object.keys(model.equations)])
  candidates.delete(model.outcome.variable)
  const stranger = chosen?.find((name) => !candidates.has(name))
  if (stranger === undefined) return [...(chosen ? new Set(chosen) : candidates)]
  throw new InputError(
    'usage',
    `--variable: "${stranger}" is not a candidate of ${path}. Leave it out to list them all.`,
  )
}

// The bar shows only on a terminal. A search ends before the bar is full unless the model is too hard.
function gradeWithProgress(model: Model, options: GradeOptions): Grading {
  const format = 'searching {bar} {percentage}% of the budget'
  const bar = new SingleBar({ format, stream: process.stderr, clearOnComplete: true, linewrap: true })
  try {
    return gradeModel(model, {
      ...options,
      onProgress: ({ steps, budget }) => (bar.isActive ? bar.update(steps) : bar.start(budget, steps)),
    })
  } finally {
    bar.stop()
  }
}
