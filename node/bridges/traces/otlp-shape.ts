// OTLP/JSON as the specification has it, and as it is found: with base64 ids, enums by name, and Tempo's older keys.
import { z } from 'zod'
import { readSchema } from '../../../protocol/encoding/schema.js'
import { isPlainObject } from '../../../protocol/encoding/value.js'
import { InputError } from '../../../protocol/errors.js'
import { BRIDGE_LIMITS } from '../limits.js'
import { listSchema } from '../list-schema.js'
import { valueFrom } from '../payload.js'
import {
  type Attributes,
  errorOf,
  keyOf,
  parentIdSchema,
  type Span,
  serviceIn,
  spanIdSchema,
  textSchema,
  timeSchema,
  traceIdSchema,
} from './span.js'

const attributesSchema = listSchema(z.object({ key: textSchema, value: z.unknown().optional() })).transform(
  (pairs) => valueFrom(pairsOf(pairs, 0)) as Attributes,
)

const spanSchema = z.object({
  traceId: traceIdSchema,
  spanId: spanIdSchema,
  parentSpanId: parentIdSchema,
  name: textSchema,
  startTimeUnixNano: timeSchema(),
  endTimeUnixNano: timeSchema(),
  attributes: attributesSchema,
  events: listSchema(z.object({ name: textSchema, attributes: attributesSchema })),
  links: listSchema(z.object({ traceId: traceIdSchema.nullable().catch(null), spanId: parentIdSchema })),
  status: z.object({ code: z.unknown().optional(), message: textSchema }).nullish(),
})

const scopesSchema = listSchema(z.object({ spans: listSchema(z.unknown()) }))
const resourcesSchema = listSchema(
  z.object({
    resource: z.object({ attributes: attributesSchema }).nullish(),
    scopeSpans: scopesSchema,
    instrumentationLibrarySpans: scopesSchema,
  }),
)
const requestSchema = z.object({ resourceSpans: resourcesSchema, batches: resourcesSchema })

/** @param onBadSpan lets the other spans through; without it, one bad span refuses the whole */
export function readOtlp(document: unknown, what: string, onBadSpan?: (error: InputError) => void): Span[] {
  const { resourceSpans, batches } = readSchema(requestSchema, document, what)
  let count = 0
  return [...resourceSpans, ...batches].flatMap(({ resource, scopeSpans, instrumentationLibrarySpans }) => {
    const service = serviceIn(resource?.attributes ?? {})
    return [...scopeSpans, ...instrumentationLibrarySpans]
      .flatMap(({ spans }) => spans)
      .flatMap((span) => {
        try {
          return [spanOf(readSchema(spanSchema, span, `${what}: span ${++count}`), service)]
        } catch (error) {
          if (!onBadSpan || !(error instanceof InputError)) throw error
          onBadSpan(error)
          return []
        }
      })
  })
}

function spanOf(span: z.output<typeof spanSchema>, service: string | null): Span {
  const { traceId, spanId, name, attributes, events, status } = span
  return {
    traceId,
    spanId,
    parentId: span.parentSpanId,
    name,
    start: String(span.startTimeUnixNano),
    end: String(span.endTimeUnixNano),
    service,
    attributes,
    events,
    links: span.links.flatMap((link) =>
      link.traceId && link.spanId ? [keyOf({ traceId: link.traceId, spanId: link.spanId })] : [],
    ),
    error: errorOf(status?.code, status?.message ?? ''),
  }
}

function pairsOf(pairs: unknown[], depth: number): unknown {
  return Object.fromEntries(pairs.filter(isPlainObject).map(({ key, value }) => [String(key), anyValue(value, depth)]))
}

function anyValue(value: unknown, depth: number): unknown {
  if (!isPlainObject(value) || depth > BRIDGE_LIMITS.attributeDepth) return value
  const { arrayValue, kvlistValue, intValue, doubleValue } = value
  const itemsOf = (list: unknown): unknown[] => (isPlainObject(list) && Array.isArray(list.values) ? list.values : [])
  if (arrayValue) return itemsOf(arrayValue).map((item) => anyValue(item, depth + 1))
  if (kvlistValue) return pairsOf(itemsOf(kvlistValue), depth + 1)
  // An integer beyond 2^53 stays text, and so stays whole.
  if (typeof intValue === 'string') return Number.isSafeInteger(Number(intValue)) ? Number(intValue) : intValue
  // Protobuf's JSON may put any number in quotes.
  if (typeof doubleValue === 'string') return Number(doubleValue)
  return intValue ?? doubleValue ?? value.stringValue ?? value.boolValue ?? value.bytesValue
}
