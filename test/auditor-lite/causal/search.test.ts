import { beforeAll, expect, test, vi } from 'vitest'
import { gradeModel } from '../../../auditor-lite/causal/grade.js'
import * as diagrams from '../../../auditor-lite/causal/methods/diagram/build.js'
import { disagreements } from '../../../simulations/models/compare.js'
import { preemption } from '../../../simulations/models/families.js'
import { randomModel } from '../../../simulations/models/random-model.js'

// No model that the oracle can grade outgrows a diagram, so here every diagram is made to fail.
beforeAll(() => {
  const spy = vi.spyOn(diagrams, 'buildDiagram').mockReturnValue(null)
  return () => spy.mockRestore()
})

test('the pruned search alone is exact on 300 random models', () => {
  for (let seed = 1000; seed < 1300; seed++) {
    const drawn = randomModel(seed)
    expect(gradeModel(drawn.model, { groups: drawn.groups }).exact, `seed ${seed}`).toBe(true)
    expect(disagreements(drawn, { budget: 1e7 }), `seed ${seed}`).toEqual([])
  }
})

test('a search that is cut short leaves bounds that contain the truth', () => {
  for (let seed = 1300; seed < 1600; seed++) {
    expect(disagreements(randomModel(seed), { budget: (seed * 37) % 1500 }), `seed ${seed}`).toEqual([])
  }
})

test('it finds a witness of 39 variables without trying their subsets', () => {
  const { model, gradeOf } = preemption(40)
  for (const [name, { lower, upper }] of gradeModel(model).variables) {
    expect([lower, upper]).toEqual([gradeOf(name), gradeOf(name)])
  }
})
