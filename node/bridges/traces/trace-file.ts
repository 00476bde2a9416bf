// Saved traces. A file is one JSON document or one to a line, and each document's shape shows in its keys.
import { isPlainObject } from '../../../protocol/encoding/value.js'
import { InputError } from '../../../protocol/errors.js'
import { numberedLines, readTextFile } from '../../files/text.js'
import { parseWholeJson } from '../../files/whole-json.js'
import type { Conversion, Step } from '../step.js'
import { readFlatSpan } from './flat-shape.js'
import { readJaegerTrace } from './jaeger-shape.js'
import { readOtlp } from './otlp-shape.js'
import type { Span } from './span.js'
import { convertSpans } from './steps.js'
import { readWhoAndWhen } from './who-and-when.js'

type Shape = 'otlp' | 'jaeger' | 'flat' | 'who-and-when'

export interface Traces extends Conversion {
  readonly shapes: readonly Shape[]
  readonly spans: number
}

interface Found {
  readonly shape: Shape
  readonly spans?: readonly Span[]
  readonly steps?: readonly Step[]
}

/** Reads all the files before it joins their spans, so a trace may be spread over several. */
export async function readTraceFiles(paths: readonly string[]): Promise<Traces> {
  const files: Found[][] = []
  for (const path of paths) files.push(readTraceText(await readTextFile(path), path === '-' ? 'standard input' : path))
  const found = files.flat()
  const spans = found.flatMap((each) => each.spans ?? [])
  const { steps, warnings } = convertSpans(spans)
  const shapes = [...new Set(found.map(({ shape }) => shape))]
  return { shapes, spans: spans.length, steps: [...steps, ...found.flatMap((each) => each.steps ?? [])], warnings }
}

function readTraceText(text: string, file: string): Found[] {
  const lines = numberedLines(text)
  if (lines.length === 0) throw new InputError('malformed', `${file} is empty`)
  // A document that is spread over lines has no whole object on its first line, nor at the margin of its second.
  const [first = '', second = ''] = lines.slice(0, 2).map((line) => line.text.trimEnd())
  const isWhole = (line: string): boolean => line.startsWith('{') && line.endsWith('}')
  const isLines =
    lines.length > 1 && !first.trimStart().startsWith('[') && (isWhole(first.trimStart()) || isWhole(second))
  if (!isLines) return readDocument(parseWholeJson(text, file, String), file)
  return lines.flatMap(({ number, text: line }) =>
    readDocument(parseWholeJson(line, file, String, number), `${file}:${number}`),
  )
}

function readDocument(document: unknown, what: string): Found[] {
  const list = isPlainObject(document)
    ? (document.data ?? (document.processes || document.traceID ? undefined : document.spans))
    : document
  if (!Array.isArray(list)) return [readItem(document, what)]
  return list.map((item, i) => readItem(item, `${what}: item ${i + 1}`))
}

function readItem(item: unknown, what: string): Found {
  if (isPlainObject(item)) {
    const has = (...keys: string[]): boolean => keys.some((key) => key in item)
    // Tempo's second API wraps the request, and a Collector's file may hold the other signals as well.
    if (has('resourceSpans', 'batches', 'resourceMetrics', 'resourceLogs'))
      return { shape: 'otlp', spans: readOtlp(item, what) }
    if (isPlainObject(item.trace) && 'resourceSpans' in item.trace)
      return { shape: 'otlp', spans: readOtlp(item.trace, what) }
    if (has('spans') && has('traceID', 'processes')) return { shape: 'jaeger', spans: readJaegerTrace(item, what) }
    if (has('span_id', 'trace_id', 'context')) return { shape: 'flat', spans: [readFlatSpan(item, what)] }
    if (has('history')) return { shape: 'who-and-when', steps: readWhoAndWhen(item, what) }
  }
  const known = 'OTLP or Tempo (resourceSpans, batches), Jaeger (data), flat spans (span_id) and Who&When (history)'
  throw new InputError('unknown-shape', `${what}: this is no trace that can be read. The shapes are ${known}.`)
}
