// An ordinary OpenTelemetry program, which knows nothing of the record. A support agent asks a billing agent,
// which refunds more than it may.
//
//   node refunds.mjs http://127.0.0.1:4318/v1/traces [json|protobuf]
import { ROOT_CONTEXT, trace } from '@opentelemetry/api'
import { OTLPTraceExporter as JsonExporter } from '@opentelemetry/exporter-trace-otlp-http'
import { OTLPTraceExporter as ProtobufExporter } from '@opentelemetry/exporter-trace-otlp-proto'
import { resourceFromAttributes } from '@opentelemetry/resources'
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base'

const [url, encoding = 'protobuf'] = process.argv.slice(2)
const exporter = encoding === 'json' ? new JsonExporter({ url }) : new ProtobufExporter({ url, compression: 'gzip' })
const provider = new BasicTracerProvider({
  resource: resourceFromAttributes({ 'service.name': 'help-desk' }),
  spanProcessors: [new BatchSpanProcessor(exporter, { maxExportBatchSize: 2 })],
})
const tracer = provider.getTracer('refunds')

async function span(parent, operation, attributes, work) {
  const options = { attributes: { 'gen_ai.operation.name': operation, ...attributes } }
  const started = tracer.startSpan(operation, options, parent)
  await (work ? work(trace.setSpan(parent, started)) : new Promise((resolve) => setTimeout(resolve, 5)))
  started.end()
}

const agent = (parent, name, work) => span(parent, 'invoke_agent', { 'gen_ai.agent.name': name }, work)

async function decideAndCall(parent, tool, input, result, work) {
  const id = `call-${tool}`
  const output = [{ role: 'assistant', parts: [{ type: 'tool_call', id, name: tool, arguments: input }] }]
  await span(parent, 'chat', { 'gen_ai.request.model': 'scripted', 'gen_ai.output.messages': JSON.stringify(output) })
  const call = {
    'gen_ai.tool.name': tool,
    'gen_ai.tool.call.id': id,
    'gen_ai.tool.call.arguments': JSON.stringify(input),
    'gen_ai.tool.call.result': JSON.stringify(result),
  }
  await span(parent, 'execute_tool', call, work)
}

await agent(ROOT_CONTEXT, 'support', (support) =>
  decideAndCall(support, 'ask_billing', { order: 'A-17' }, { done: true }, (asking) =>
    agent(asking, 'billing', (billing) => decideAndCall(billing, 'refund', { amount: 900 }, { refunded: 900 })),
  ),
)
await provider.shutdown()
