// What a bridge makes of another system's traffic, before it is signed.
import type { Value } from '../../protocol/encoding/value.js'

export interface Link {
  /** Of an earlier step. */
  readonly key: string
  /** The source does not state the link: it follows from order, a call id or content. */
  readonly inferred: boolean
}

export interface Step {
  /** The same for the same event, however often it is read. */
  readonly key: string
  /** The agent's own name, as the source has it. */
  readonly agent: string
  readonly kind: 'command' | 'report'
  readonly to: readonly string[]
  readonly cites: readonly Link[]
  readonly payload: Readonly<Record<string, Value>>
  readonly model?: string
  readonly seed?: number
}

export interface Conversion {
  /** Each after all that it cites. */
  readonly steps: readonly Step[]
  /** Links that the source lacks, and whatever else could not be carried over. */
  readonly warnings: readonly string[]
}

/** Takes out the links to steps that are neither earlier ones nor recorded already, and says so. */
export function withoutBrokenLinks({ steps, warnings }: Conversion, isRecorded: (key: string) => boolean): Conversion {
  const earlier = new Set<string>()
  const broken: string[] = []
  const kept = steps.flatMap((step) => {
    if (earlier.has(step.key)) return []
    const cites = step.cites.filter(({ key }) => {
      const isThere = earlier.has(key) || isRecorded(key)
      if (!isThere) broken.push(`${step.key} links to ${key}, which is not recorded before it; the link is left out`)
      return isThere
    })
    earlier.add(step.key)
    return [{ ...step, cites }]
  })
  return { steps: kept, warnings: [...warnings, ...broken] }
}
