// One span as Python's exporters and evaluation tools write it: snake-case keys, and attributes as a plain object.
import { z } from 'zod'
import { readSchema } from '../../../protocol/encoding/schema.js'
import { isPlainObject } from '../../../protocol/encoding/value.js'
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

const attributesSchema = z
  .record(z.string(), z.unknown())
  .nullish()
  .transform((attributes) => valueFrom(attributes ?? {}) as Attributes)
const eventsSchema = listSchema(z.object({ name: textSchema, event_name: textSchema, attributes: attributesSchema }))
const ids = { trace_id: traceIdSchema, span_id: spanIdSchema }

/** The SDK's own console exporter puts the ids one level down. */
function withContext(span: unknown): unknown {
  return isPlainObject(span) && isPlainObject(span.context) ? { ...span, ...span.context } : span
}

const spanSchema = z.object({
  ...ids,
  parent_span_id: parentIdSchema,
  parent_id: parentIdSchema,
  name: textSchema,
  start_time: timeSchema(),
  end_time: timeSchema(),
  attributes: attributesSchema,
  resource: z.object({ attributes: attributesSchema }).nullish(),
  events: eventsSchema,
  span_events: eventsSchema,
  links: listSchema(z.preprocess(withContext, z.object(ids))),
  status: z
    .object({ code: z.unknown().optional(), status_code: textSchema, message: textSchema, description: textSchema })
    .nullish(),
})

export function readFlatSpan(document: unknown, what: string): Span {
  const span = readSchema(spanSchema, withContext(document), what)
  const { name, attributes, status } = span
  return {
    traceId: span.trace_id,
    spanId: span.span_id,
    parentId: span.parent_span_id ?? span.parent_id,
    name,
    start: String(span.start_time),
    end: String(span.end_time),
    service: serviceIn(span.resource?.attributes ?? {}) ?? serviceIn(attributes),
    attributes,
    events: [...span.events, ...span.span_events].map((event) => ({
      name: event.name || event.event_name,
      attributes: event.attributes,
    })),
    links: span.links.map((link) => keyOf({ traceId: link.trace_id, spanId: link.span_id })),
    error: status ? errorOf(status.code ?? status.status_code, status.message || status.description) : null,
  }
}
