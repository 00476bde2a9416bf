// What the principals of a simulated incident said, before it is signed.
import type { Hex } from '../protocol/encoding/bytes.js'
import type { Value } from '../protocol/encoding/value.js'
import type { Draft } from '../protocol/record/stream.js'
import type { Cast } from './cast.js'

export interface Line extends Omit<Draft, 'cites' | 'needs' | 'payload'> {
  readonly principal: string
  /** Since the start of the incident. */
  readonly ms: number
  /** A command that cites nothing rests on its principal's mandate. */
  readonly cites: readonly Line[]
  readonly needs?: 'all' | 'any'
  readonly payload?: Value
}

/** In order of time. */
export type Transcript = readonly Line[]

/** The id under which each line was signed. */
export type Recording = ReadonlyMap<Line, Hex>

/**
 * Signs each line as its principal, and returns once all are sealed. A citation of a line that is not in the
 * transcript is left out, as it would be if that line had gone by word of mouth.
 */
export async function perform(cast: Cast, transcript: Transcript): Promise<Recording> {
  const start = cast.now()
  const ids = new Map<Line, Hex>()
  for (const line of transcript) {
    const { principal, ms, cites: cited, ...draft } = line
    const cites = cited.flatMap((each) => ids.get(each) ?? [])
    if (cites.length === 0 && line.kind === 'receipt') continue
    if (cites.length === 0 && line.kind === 'command') cites.push(cast.mandateOf(principal))
    ids.set(line, await cast.send(principal, { ...draft, cites }, start + ms))
  }
  await cast.settle(start + (transcript.at(-1)?.ms ?? 0))
  return ids
}
