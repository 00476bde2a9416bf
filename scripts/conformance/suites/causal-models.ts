// Models from the actual-causality literature, and industrial fault trees.
import assert from 'node:assert/strict'
import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import { type Grading, gradeModel } from '../../../auditor-lite/causal/grade.js'
import { outcomeUnder } from '../../../auditor-lite/causal/model/evaluate.js'
import type { Model } from '../../../auditor-lite/causal/model/model.js'
import { readModel } from '../../../auditor-lite/causal/model/read-model.js'
import { readJsonFile } from '../../../node/files/text.js'
import { isMinimalCause } from '../../../simulations/models/minimal-cause.js'
import type { Suite } from '../suite.js'

interface Answers {
  readonly expected?: { readonly responsibility: Readonly<Record<string, string>> }
  readonly published?: readonly { readonly cause: readonly string[]; readonly isCause: boolean }[]
}

export const suite: Suite = async (data, check) => {
  for (const folder of ['causal-models', 'fault-trees']) {
    for (const file of (await readdir(join(data, folder))).filter((name) => name.endsWith('.json')).sort()) {
      await check(`${folder}/${file}`, async () => {
        const json = await readJsonFile(join(data, folder, file))
        const began = performance.now()
        const model = readModel(json, file)
        const grading = gradeModel(model)
        const ms = Math.round(performance.now() - began)
        return `${checkAnswers(model, grading, json as Answers)}; ${grading.steps} steps, ${ms} ms`
      })
    }
  }
}

function checkAnswers(model: Model, grading: Grading, { expected, published = [] }: Answers): string {
  const grades = Object.entries(expected?.responsibility ?? {})
  for (const [name, grade] of grades) assert.equal(grading.variables.get(name)?.lower, grade, `the grade of ${name}`)
  for (const [name, { lower, upper, best }] of grading.variables) {
    assert.equal(lower, upper, `the bounds of ${name}`)
    const found = best()
    assert.equal(found === null, upper === '0', `whether ${name} is shown a cause`)
    if (found) assert.ok(!outcomeUnder(model, { flipped: found.cause, frozen: found.witness }), `the cause of ${name}`)
  }
  for (const { cause, isCause } of published) {
    assert.equal(isMinimalCause(model, cause), isCause, `whether {${cause}} is a cause`)
    if (isCause) for (const name of cause) assert.notEqual(grading.variables.get(name)?.lower, '0', name)
  }
  return `${grades.length} expected grades, ${published.length} published verdicts`
}
