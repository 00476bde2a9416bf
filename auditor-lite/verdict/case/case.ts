// A case asks the question, and the record answers it. The file is YAML, or JSON:
//
//   format: audita-case/1
//   title: AGV 2 strikes a picker
//   outcome:
//     kind: safety
//     predicate: report.payload.separation < 0.5
//     severity: { of: report.payload.joules, unit: J }
//     time: 2026-03-02T14:05:10Z
//   stack: { name: facility }
import { z } from 'zod'
import type { Value } from '../../../protocol/encoding/value.js'
import { harmFields, labelSchema, proseSchema, valueSchema } from '../standard/fields.js'
import { readDocument } from '../standard/yaml-document.js'

export const CASE_FORMAT = 'audita-case/1'

const REPORT_RULE = 'must be a whole id, of 64 digits; `audita messages PREFIX` finds it from its beginning'

const outcomeSchema = z
  .strictObject({
    /** An outcome that the standard defines, in place of `kind`, `predicate` and `severity`. */
    name: labelSchema.optional(),
    kind: harmFields.kind.optional(),
    predicate: harmFields.predicate.optional(),
    severity: harmFields.severity,
    /** What the severity is claimed to be. The report must show just that. */
    measured: z.number().optional(),
    /** As exact as it is written: to the second, or to the millisecond. */
    time: z.iso
      .datetime({ offset: true, error: 'must be a time with its zone, such as 2026-03-02T14:05:10Z' })
      .optional(),
    /** The id of the report that shows the outcome. */
    report: z
      .string(REPORT_RULE)
      .regex(/^[0-9a-f]{64}$/, REPORT_RULE)
      .optional(),
  })
  .refine(
    ({ name, kind, predicate, severity }) => (name ? !kind && !predicate && !severity : kind && predicate),
    'needs either the name of an outcome that the standard defines, or a kind and a predicate',
  )

export const caseSchema = z.strictObject({
  format: z.literal(CASE_FORMAT),
  title: proseSchema.optional(),
  outcome: outcomeSchema,
  /** Without one, no cause is certified and every finding is provisional. */
  stack: z.strictObject({ name: labelSchema, parameters: valueSchema.optional() }).optional(),
  /** The second and third lines of a checkpoint. The default is the latest seal. */
  checkpoint: z.strictObject({ size: z.int().min(2), root: z.base64().length(44) }).optional(),
})

export interface Case extends z.infer<typeof caseSchema> {
  /** @internal Names the place of a field in the file, such as `case.yaml:7`, for a refusal. */
  readonly placeOf?: (...path: string[]) => string
}

/** A case with nothing left to a default, as a verdict and a bundle carry it. */
export interface PinnedCase extends Omit<Case, 'placeOf'> {
  readonly outcome: Case['outcome'] & { readonly time: string; readonly report: string }
  readonly stack?: { name: string; parameters?: Value }
  readonly checkpoint: { size: number; root: string }
}

/** @param file names the text in an error */
export function readCase(text: string, file: string): Case {
  const { value, placeOf } = readDocument(text, file, caseSchema)
  return { ...value, placeOf }
}
