// What a span's attributes mean, under OpenTelemetry's GenAI conventions, OpenInference, and the spellings that
// Google's ADK and OpenLLMetry use. Span names differ too much between frameworks to go by.
import type { Value } from '../../../protocol/encoding/value.js'
import { parseWholeJson } from '../../files/whole-json.js'
import { valueFrom } from '../payload.js'
import type { Attributes, Span } from './span.js'

/** A chain is a framework's wrapper around other work. */
export type Role = 'agent' | 'model' | 'tool' | 'chain'

const KIND_KEYS = ['gen_ai.operation.name', 'openinference.span.kind', 'traceloop.span.kind']
/** What an agent stores, or reads back, bears on its later acts as a tool's result does. */
const MEMORY_KINDS = ['search_memory', 'create_memory', 'update_memory', 'upsert_memory', 'delete_memory']
const KINDS: Readonly<Record<Role, readonly string[]>> = {
  agent: ['invoke_agent', 'agent'],
  model: ['chat', 'generate_content', 'text_completion', 'embeddings', 'call_llm', 'llm', 'embedding'],
  tool: ['execute_tool', 'retrieval', ...MEMORY_KINDS, 'tool', 'retriever', 'reranker', 'guardrail', 'evaluator'],
  chain: ['invoke_workflow', 'workflow', 'chain'],
}
const AGENT_KEYS = ['gen_ai.agent.name', 'agent.name', 'graph.node.id', 'gen_ai.agent.id']
const MODEL_KEYS = ['gen_ai.response.model', 'gen_ai.request.model', 'llm.model_name', 'embedding.model_name']
const CONTENT_KEYS = {
  input: [
    'gen_ai.tool.call.arguments',
    'gcp.vertex.agent.tool_call_args',
    'gen_ai.input.messages',
    'gen_ai.retrieval.query.text',
    'input.value',
    'gcp.vertex.agent.llm_request',
    'traceloop.entity.input',
  ],
  output: [
    'gen_ai.tool.call.result',
    'gcp.vertex.agent.tool_response',
    'gen_ai.output.messages',
    'gen_ai.retrieval.documents',
    'output.value',
    'gcp.vertex.agent.llm_response',
    'gen_ai.output',
    'gen_ai.completion.0.content',
    'traceloop.entity.output',
  ],
} as const
const OUTPUT_KEY = /^(gen_ai\.(output|completion)|llm\.output_messages|output\.value|gcp\.vertex\.agent\.llm_response)/

export function roleOf(span: Span): Role | undefined {
  const kinds = KIND_KEYS.flatMap((key) => textAt(span.attributes, [key])?.toLowerCase() ?? [])
  const roles = Object.keys(KINDS) as Role[]
  const role = kinds.map((kind) => roles.find((each) => KINDS[each].includes(kind))).find(Boolean)
  // The OpenAI Agents SDK puts one span of kind AGENT around a whole run. It is nobody.
  if (role === 'agent' && !textAt(span.attributes, AGENT_KEYS) && /^agent workflow$/i.test(span.name)) return 'chain'
  return role ?? (kinds.length === 0 && modelOf(span) ? 'model' : undefined)
}

/** The agent that the span itself names. */
export function agentOf(span: Span): string | undefined {
  const named = textAt(span.attributes, AGENT_KEYS)
  if (named || roleOf(span) !== 'agent') return named
  return span.name.replace(/^invoke_agent ?|\.agent$/, '') || undefined
}

export function modelOf({ attributes }: Span): string | undefined {
  return textAt(attributes, MODEL_KEYS)
}

export function seedOf({ attributes }: Span): number | undefined {
  const seed = attributes['gen_ai.request.seed']
  return Number.isSafeInteger(seed) && (seed as number) >= 0 ? (seed as number) : undefined
}

export function toolOf({ attributes, name }: Span): string {
  return textAt(attributes, ['gen_ai.tool.name', 'tool.name']) ?? name
}

export function callIdOf({ attributes }: Span): string | undefined {
  return textAt(attributes, ['gen_ai.tool.call.id', 'tool_call.id', 'tool.id'])
}

/** Whether a model's output holds this tool call's id, under whichever key. */
export function asksFor({ attributes }: Span, callId: string): boolean {
  const quoted = JSON.stringify(callId)
  return Object.entries(attributes).some(([key, value]) => {
    if (!OUTPUT_KEY.test(key)) return false
    return value === callId || (typeof value === 'string' ? value : JSON.stringify(value)).includes(quoted)
  })
}

/** What went into a span, what came out, and its other attributes. Content is opt-in, so the first two may be null. */
export function contentOf({ attributes }: Span): { input: Value; output: Value; attributes: Attributes } {
  const keyFor = (side: 'input' | 'output'): string => CONTENT_KEYS[side].find((key) => key in attributes) ?? ''
  const { [keyFor('input')]: input = null, [keyFor('output')]: output = null, ...rest } = attributes
  return { input: unpacked(input), output: unpacked(output), attributes: rest }
}

/** Most instruments write structured content as JSON text. A duty can read it only once it is unpacked. */
function unpacked(value: Value): Value {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value)) return value
  try {
    return valueFrom(parseWholeJson(value, 'the attribute', String))
  } catch {
    return value
  }
}

function textAt(attributes: Attributes, keys: readonly string[]): string | undefined {
  return keys.map((key) => attributes[key]).find((value): value is string => typeof value === 'string' && value !== '')
}
