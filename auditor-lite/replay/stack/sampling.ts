// How a hosted stack's samples become an answer (the paper's Proposition 1, by Hoeffding's inequality).
import { InputError } from '../../../protocol/errors.js'
import type { Risk } from '../attribution.js'
import { REPLAY_LIMITS } from '../limits.js'
import type { ReplayStack } from './stack.js'

/**
 * Whether an intervention lowers the outcome's risk by the margin. Samples may leave that open: it `probably-held`
 * if they fell short of the margin by less than their error, and is `unclear` if they passed it by less.
 */
export type Answer = 'averted' | 'held' | 'probably-held' | 'unclear'

/** Beside a set that averts, this shows a difference larger than the samples' error. */
export function isHeld(answer: Answer): boolean {
  return answer === 'held' || answer === 'probably-held'
}

export interface Sampling {
  readonly runs: number
  readonly alpha: number
  /** How far a difference of two frequencies may lie from the truth, but for a chance of `alpha`. */
  readonly error: number
}

export function samplingOf({ kind, name, samples, alpha }: ReplayStack): Sampling {
  if (kind === 'pinned') return { runs: 1, alpha: 0, error: 0 }
  const runs = samples ?? REPLAY_LIMITS.defaultSamples
  const chance = alpha ?? REPLAY_LIMITS.defaultAlpha
  if (!Number.isInteger(runs) || runs < 1 || runs > REPLAY_LIMITS.samples || !(chance >= 1e-12 && chance < 1)) {
    const rule = `from 1 to ${REPLAY_LIMITS.samples} samples, and an alpha of at least 1e-12 and below 1`
    throw new InputError('stack-nonsense', `the stack ${name} must ask for ${rule}`)
  }
  return { runs, alpha: chance, error: 2 * Math.sqrt(logarithm(4 / chance) / (2 * runs)) }
}

/** `before` and `after` count the runs in which the outcome came about. */
export function answerOf(before: number, after: number, margin: number, { runs, error }: Sampling): Answer {
  const drop = (before - after) / runs
  if (drop <= 0 && error === 0) return 'held'
  if (drop >= margin + error) return 'averted'
  if (drop >= margin) return 'unclear'
  return drop + error < margin ? 'held' : 'probably-held'
}

export function riskOf(before: number, after: number, { runs, alpha, error }: Sampling): Risk {
  const drop = (before - after) / runs
  return { drop, least: Math.max(-1, drop - error), most: Math.min(1, drop + error), alpha }
}

// Math.log may differ in its last bit between platforms, and a verdict may not. Arithmetic and roots are exact
// to the last bit everywhere, so this sums the series ln x = 2 artanh((x - 1) / (x + 1)), for x of at least 1.
function logarithm(x: number): number {
  if (x > 2) return 2 * logarithm(Math.sqrt(x))
  const ratio = (x - 1) / (x + 1)
  let sum = 0
  for (let n = 1, power = ratio; n < 40; n += 2, power *= ratio * ratio) sum += power / n
  return 2 * sum
}
