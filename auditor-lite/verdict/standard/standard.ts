// A standard is the YAML text that the keepers register before any incident:
//
//   format: audita-standard/1
//   name: plant-safety
//   look-back: 10m
//   duties:
//     - { name: speed, binds: vendor-a/*, use: speed-envelope, with: { field: state.speed, max: 1.5 } }
import { z } from 'zod'
import { toUtf8 } from '../../../protocol/encoding/bytes.js'
import { InputError } from '../../../protocol/errors.js'
import type { Registry } from '../../../protocol/registry/registry.js'
import { VERDICT_LIMITS } from '../limits.js'
import { type Duty, dutySchema, isNamedBy } from './duty.js'
import { durationSchema, harmFields, labelSchema, proseSchema } from './fields.js'
import { checkDocument, formatMistakes, type Mistake } from './yaml-document.js'

const STANDARD_FORMAT = 'audita-standard/1'

/** What holds where a standard is silent, and where there is none. */
export const DEFAULT_TERMS = { margin: 0.1, lookBack: 600_000, lateness: 30_000 } as const

const harmSchema = z.strictObject(harmFields)
export type HarmTerms = z.infer<typeof harmSchema>

export interface Standard {
  readonly name: string
  readonly text: string
  /** δ: how far an intervention must lower the risk of the outcome to count as averting it. */
  readonly margin: number
  /** How long before an outcome conduct is judged, in milliseconds. */
  readonly lookBack: number
  /** How long after its claimed time a message may be sealed without being late, in milliseconds. */
  readonly lateness: number
  /** @internal */
  readonly outcomes: ReadonlyMap<string, HarmTerms>
  /** @internal */
  readonly duties: readonly Duty[]
}

const standardSchema = z.strictObject({
  format: z.literal(STANDARD_FORMAT),
  name: labelSchema,
  text: proseSchema.optional(),
  margin: z.number().gt(0).max(1).default(DEFAULT_TERMS.margin),
  'look-back': durationSchema.refine((ms) => ms > 0, 'must be above 0').default(DEFAULT_TERMS.lookBack),
  lateness: durationSchema.refine((ms) => ms > 0, 'must be above 0').default(DEFAULT_TERMS.lateness),
  outcomes: z.record(labelSchema, harmSchema).default({}),
  duties: z.array(dutySchema).max(VERDICT_LIMITS.duties),
})

export interface CheckedStandard {
  /** Undefined if there are mistakes. */
  readonly standard: Standard | undefined
  readonly mistakes: readonly Mistake[]
  lineOf(path: readonly PropertyKey[]): number
}

export function checkStandard(text: string): CheckedStandard {
  if (toUtf8(text).length > VERDICT_LIMITS.standardBytes) {
    const message = `it is longer than the limit of ${VERDICT_LIMITS.standardBytes} bytes`
    return { standard: undefined, mistakes: [{ line: 1, message }], lineOf: () => 1 }
  }
  const { value, mistakes, lineOf } = checkDocument(text, standardSchema)
  if (!value) return { standard: undefined, mistakes, lineOf }
  const { name, margin, lateness, duties } = value
  const repeats = duties.flatMap((duty, i) =>
    duties.findIndex((other) => other.name === duty.name) < i
      ? [{ line: lineOf(['duties', i, 'name']), message: `duties[${i}].name: another duty is named ${duty.name}` }]
      : [],
  )
  const outcomes = new Map(Object.entries(value.outcomes))
  const standard = { name, text, margin, lookBack: value['look-back'], lateness, outcomes, duties }
  return { standard: repeats.length === 0 ? standard : undefined, mistakes: repeats, lineOf }
}

/** @param file names the text in an error */
export function readStandard(text: string, file: string): Standard {
  const { standard, mistakes } = checkStandard(text)
  if (!standard) throw new InputError('malformed', formatMistakes(file, mistakes))
  return standard
}

/** Names that match no member. A misspelt one binds nobody, but one that a bridge speaks for is not enrolled either. */
export function strangersIn(standard: Standard, { members }: Registry, lineOf: CheckedStandard['lineOf']): Mistake[] {
  const isStranger = (pattern: string): boolean =>
    pattern !== '*' && !members.names().some((name) => isNamedBy([pattern], name))
  return standard.duties.flatMap((duty, i) =>
    (['binds', 'from'] as const).flatMap((field) =>
      duty[field].filter(isStranger).map((pattern) => ({
        line: lineOf(['duties', i, field]),
        message: `warning: nobody is enrolled as ${pattern}. Check its spelling, unless a bridge speaks for it.`,
      })),
    ),
  )
}
