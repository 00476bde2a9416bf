// Spans of our own making, written out in each shape that a trace is saved in.
export interface Sketch {
  id: number
  parent?: number
  /** Nanoseconds after a start that is beyond 2^53, and is odd. */
  from: number
  to: number
  name?: string
  trace?: number
  links?: [trace: number, id: number][]
  attributes?: Record<string, string | number>
}

export const START = 1_784_995_765_227_135_001n
const hex = (id: number | undefined, digits: number) => (id === undefined ? '' : id.toString(16).padStart(digits, '0'))
const nanos = (offset: number) => String(START + BigInt(offset) * 1000n)

export const agent = (name: string) => ({ 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.name': name })
export const model = (...callIds: string[]) => ({
  'gen_ai.operation.name': 'chat',
  'gen_ai.request.model': 'scripted',
  'gen_ai.output.messages': JSON.stringify([{ parts: callIds.map((id) => ({ type: 'tool_call', id })) }]),
})
export const tool = (name: string, callId?: string) => ({
  'gen_ai.operation.name': 'execute_tool',
  'gen_ai.tool.name': name,
  ...(callId && { 'gen_ai.tool.call.id': callId }),
})

/** In the order of export: a planner asks a clerk through a tool, with an HTTP span between them. */
export const DELEGATION: Sketch[] = [
  { id: 2, parent: 1, from: 1, to: 2, attributes: model('a') },
  { id: 6, parent: 5, from: 6, to: 7, attributes: model() },
  { id: 5, parent: 4, from: 5, to: 8, attributes: agent('Prüfer') },
  { id: 4, parent: 3, from: 4, to: 9, name: 'POST /ask' },
  { id: 3, parent: 1, from: 3, to: 10, attributes: tool('ask', 'a') },
  { id: 1, from: 0, to: 11, attributes: agent('planner') },
]

export function otlp(sketches: Sketch[], spell = (id: string) => id) {
  const spans = sketches.map(({ id, parent, from, to, name, trace = 1, links = [], attributes = {} }) => ({
    traceId: spell(hex(trace, 32)),
    spanId: spell(hex(id, 16)),
    parentSpanId: spell(hex(parent, 16)),
    name,
    startTimeUnixNano: nanos(from),
    endTimeUnixNano: nanos(to),
    links: links.map(([linked, span]) => ({ traceId: hex(linked, 32), spanId: hex(span, 16) })),
    attributes: Object.entries(attributes).map(([key, value]) => ({
      key,
      value: typeof value === 'string' ? { stringValue: value } : { intValue: String(value) },
    })),
  }))
  const resource = { attributes: [{ key: 'service.name', value: { stringValue: 'shop' } }] }
  return { resourceSpans: [{ resource, scopeSpans: [{ spans }] }] }
}

export function flat(sketches: Sketch[]) {
  return sketches.map(({ id, parent, from, to, name, attributes }) => ({
    trace_id: hex(1, 32),
    span_id: hex(id, 16),
    parent_span_id: hex(parent, 16) || null,
    name,
    start_time: nanos(from),
    end_time: nanos(to),
    attributes,
  }))
}

export function jaeger(sketches: Sketch[]) {
  const spans = sketches.map(({ id, parent, from, to, name, attributes = {} }) => ({
    traceID: '1',
    spanID: hex(id, 16),
    operationName: name,
    references: parent ? [{ refType: 'CHILD_OF', traceID: '1', spanID: hex(parent, 16) }] : [],
    startTime: Number(START / 1000n) + from,
    duration: to - from,
    tags: Object.entries(attributes).map(([key, value]) => ({ key, value })),
    processID: 'p1',
  }))
  return { data: [{ traceID: '1', spans, processes: { p1: { serviceName: 'shop' } } }] }
}

/** JSON in which times are bare numbers, which JSON.stringify cannot write. */
export function withBareTimes(document: unknown) {
  return JSON.stringify(document, null, 2).replace(/"(\d{19})"/g, '$1')
}
