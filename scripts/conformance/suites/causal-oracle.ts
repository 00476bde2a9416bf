// The engine against the oracle that tries every intervention. It needs no data.
import assert from 'node:assert/strict'
import { disagreements } from '../../../simulations/models/compare.js'
import { randomModel } from '../../../simulations/models/random-model.js'
import type { Suite } from '../suite.js'

const MODELS = 10_000
const BATCH = 1_000

export const suite: Suite = async (_, check) => {
  for (let first = 0; first < MODELS; first += BATCH) {
    await check(`random models ${first} to ${first + BATCH - 1}`, () => {
      for (let seed = first; seed < first + BATCH; seed++) {
        const faults = disagreements(randomModel(seed))
        assert.ok(faults.length === 0, `seed ${seed}: ${faults.join('; ')}`)
      }
      return 'every interval and cause agrees'
    })
  }
}
