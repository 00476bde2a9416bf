// What the case's expressions make of observations. Most observations recur in run after run, and an expression costs
// far more than a look-up.
import type { Question } from '../attribution.js'
import { REPLAY_LIMITS } from '../limits.js'
import type { Observation } from './stack.js'

export interface Readout {
  readonly isOutcome: boolean
  readonly severity: number | null
}

export function readoutFor(question: Question): (observation: Observation) => Readout {
  const known = new Map<string, Readout>()
  let room: number = REPLAY_LIMITS.readoutCharacters
  return (observation) => {
    const key = JSON.stringify(observation)
    const remembered = known.get(key)
    if (remembered) return remembered
    const readout = { isOutcome: question.isOutcome(observation), severity: question.severityOf?.(observation) ?? null }
    room -= key.length
    if (room >= 0) known.set(key, readout)
    return readout
  }
}
