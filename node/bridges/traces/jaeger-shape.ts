// What Jaeger's query API and its "Download JSON" give: { data: [{ spans, processes }] }, with times in microseconds.
import { z } from 'zod'
import { readSchema } from '../../../protocol/encoding/schema.js'
import { listSchema } from '../list-schema.js'
import { valueFrom } from '../payload.js'
import {
  type Attributes,
  keyOf,
  parentIdSchema,
  type Span,
  spanIdSchema,
  textSchema,
  timeSchema,
  traceIdSchema,
} from './span.js'

const tagsSchema = listSchema(z.object({ key: textSchema, value: z.unknown().optional() })).transform(
  (tags) => valueFrom(Object.fromEntries(tags.map(({ key, value }) => [key, value]))) as Attributes,
)
const processSchema = z.object({ serviceName: textSchema })

const spanSchema = z.object({
  traceID: traceIdSchema,
  spanID: spanIdSchema,
  parentSpanID: parentIdSchema,
  operationName: textSchema,
  references: listSchema(z.object({ refType: textSchema, traceID: traceIdSchema, spanID: parentIdSchema })),
  startTime: timeSchema(1_000n),
  duration: timeSchema(1_000n),
  tags: tagsSchema,
  logs: listSchema(z.object({ fields: tagsSchema })),
  processID: textSchema,
  process: processSchema.nullish(),
})

const traceSchema = z.object({
  spans: listSchema(spanSchema),
  processes: z.record(z.string(), processSchema).nullish(),
})

export function readJaegerTrace(document: unknown, what: string): Span[] {
  const { spans, processes } = readSchema(traceSchema, document, what)
  return spans.map((span) => {
    const { traceID: traceId, spanID: spanId, tags, references } = span
    const parent = references.find(({ refType, traceID }) => refType === 'CHILD_OF' && traceID === traceId)
    const hasFailed = tags.error === true || tags['otel.status_code'] === 'ERROR'
    return {
      traceId,
      spanId,
      parentId: parent?.spanID ?? span.parentSpanID,
      name: span.operationName,
      start: String(span.startTime),
      end: String(span.startTime + span.duration),
      service: (span.process ?? processes?.[span.processID])?.serviceName || null,
      attributes: tags,
      events: span.logs.map(({ fields: { event, ...attributes } }) => ({
        name: typeof event === 'string' ? event : '',
        attributes,
      })),
      links: references.flatMap((link) =>
        link !== parent && link.spanID ? [keyOf({ traceId: link.traceID, spanId: link.spanID })] : [],
      ),
      error: hasFailed ? String(tags['otel.status_description'] ?? '') : null,
    }
  })
}
