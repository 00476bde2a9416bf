// A span, whichever shape it came in, and the fields that all shapes share.
import { z } from 'zod'
import type { Value } from '../../../protocol/encoding/value.js'

export type Attributes = Readonly<Record<string, Value>>

export interface Span {
  /** 32 hexadecimal digits, in lower case. */
  readonly traceId: string
  /** 16 of them. */
  readonly spanId: string
  readonly parentId: string | null
  readonly name: string
  /** Nanoseconds since 1970, in decimal: a number would round them. */
  readonly start: string
  readonly end: string
  readonly service: string | null
  readonly attributes: Attributes
  readonly events: readonly { readonly name: string; readonly attributes: Attributes }[]
  /** The keys of linked spans. */
  readonly links: readonly string[]
  /** Null unless the span's status is an error. */
  readonly error: string | null
}

export function keyOf({ traceId, spanId }: Pick<Span, 'traceId' | 'spanId'>): string {
  return `${traceId}/${spanId}`
}

/** Jaeger and Tempo drop zeros in front. Protobuf's own JSON has base64, which at these lengths always ends in `=`. */
function idSchema(bytes: number): z.ZodType<string, string> {
  return z.string('is missing, or is not text').transform((text, context) => {
    const hex = text.endsWith('=')
      ? Buffer.from(text, 'base64').toString('hex')
      : text.replace(/^0x/i, '').toLowerCase()
    if (/^[0-9a-f]*$/.test(hex) && hex.length <= 2 * bytes) return hex.padStart(2 * bytes, '0')
    context.addIssue(`must be ${2 * bytes} hexadecimal digits, or ${bytes} bytes in base64`)
    return z.NEVER
  })
}

const isZero = (id: string): boolean => /^0*$/.test(id)

export const traceIdSchema = idSchema(16).refine((id) => !isZero(id), 'must not be empty or zero')
export const spanIdSchema = idSchema(8).refine((id) => !isZero(id), 'must not be empty or zero')
export const parentIdSchema = idSchema(8)
  .nullish()
  .transform((id) => (id && !isZero(id) ? id : null))

const ISO_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:?\d\d)?$/i

/** A whole number of the shape's own unit, or an ISO 8601 time, as nanoseconds. */
export function timeSchema(nanosPerUnit = 1n): z.ZodType<bigint> {
  return z.unknown().transform((given, context) => {
    if (Number.isInteger(given) && (given as number) >= 0) return BigInt(given as number) * nanosPerUnit
    if (typeof given === 'string' && /^\d{1,20}$/.test(given)) return BigInt(given) * nanosPerUnit
    const [, day, time, fraction = '', zone] = (typeof given === 'string' && ISO_TIME.exec(given)) || []
    const ms = Date.parse(`${day}T${time}${zone}`)
    if (ms >= 0 && z.iso.date().safeParse(day).success) return BigInt(ms) * 1_000_000n + BigInt(fraction.padEnd(9, '0'))
    const unit = nanosPerUnit === 1n ? 'nanoseconds' : 'microseconds'
    context.addIssue(
      day && !zone
        ? `${given} has no time zone, so it could be any of many times. Add Z or an offset such as +01:00.`
        : `must be a whole number of ${unit}, or a time such as 2026-03-01T14:05:10.250Z`,
    )
    return z.NEVER
  })
}

export const textSchema = z
  .string()
  .nullish()
  .transform((text) => text?.toWellFormed() ?? '')

export function serviceIn(attributes: Attributes): string | null {
  const name = attributes['service.name']
  return typeof name === 'string' && name !== '' ? name : null
}

/** OTLP's code is 2 or its name; other exporters spell it ERROR or Error. */
export function errorOf(code: unknown, message: string): string | null {
  return code === 2 || (typeof code === 'string' && /error$/i.test(code)) ? message : null
}
