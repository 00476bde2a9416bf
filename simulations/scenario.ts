import type { Case } from '../auditor-lite/verdict/case/case.js'
import type { Hex } from '../protocol/encoding/bytes.js'
import type { Cast } from './cast.js'
import type { DataFile } from './pipeline/problems.js'

export interface PlayOptions {
  readonly seed?: number | undefined
  /** The model solutions that `gsm8k` plays. */
  readonly data?: DataFile | undefined
}

export interface Played {
  readonly incident: Case
  /** What happened, a sentence to a line. It may quote the data file. */
  readonly narration: readonly string[]
  /** The commands that the incident turns on, the most telling first. Never empty. */
  readonly keyCommands: readonly Hex[]
}

export interface Scenario {
  readonly summary: string
  /** Enrols the principals, plays the incident, and returns once it is sealed. */
  play(cast: Cast, options: PlayOptions): Promise<Played>
}
