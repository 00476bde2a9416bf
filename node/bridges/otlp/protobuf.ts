// OTLP's binary encoding. The field numbers are those of opentelemetry-proto; fields that a bridge has no use for
// are left out, and the decoder passes over them.
import protobuf from 'protobufjs'
import { InputError, messageOf } from '../../../protocol/errors.js'

const { root } = protobuf.parse(`
  syntax = "proto3";
  message Request { repeated ResourceSpans resourceSpans = 1; }
  message ResourceSpans { Resource resource = 1; repeated ScopeSpans scopeSpans = 2; }
  message Resource { repeated KeyValue attributes = 1; }
  message ScopeSpans { repeated Span spans = 2; }
  message Span {
    bytes traceId = 1; bytes spanId = 2; bytes parentSpanId = 4; string name = 5;
    fixed64 startTimeUnixNano = 7; fixed64 endTimeUnixNano = 8;
    repeated KeyValue attributes = 9; repeated Event events = 11; repeated Link links = 13; SpanStatus status = 15;
  }
  message Event { string name = 2; repeated KeyValue attributes = 3; }
  message Link { bytes traceId = 1; bytes spanId = 2; }
  message SpanStatus { string message = 2; int32 code = 3; }
  message KeyValue { string key = 1; AnyValue value = 2; }
  message AnyValue {
    oneof value {
      string stringValue = 1; bool boolValue = 2; int64 intValue = 3; double doubleValue = 4;
      Values arrayValue = 5; Pairs kvlistValue = 6; bytes bytesValue = 7;
    }
  }
  message Values { repeated AnyValue values = 1; }
  message Pairs { repeated KeyValue values = 1; }
  message Response { PartialSuccess partialSuccess = 1; }
  message PartialSuccess { int64 rejectedSpans = 1; string errorMessage = 2; }
  message Status { string message = 2; }
`)

/** Gives the request in the shape of protobuf's own JSON. */
export function decodeRequest(bytes: Uint8Array): unknown {
  const type = root.lookupType('Request')
  try {
    return type.toObject(type.decode(bytes), { longs: String, bytes: String })
  } catch (error) {
    throw new InputError('malformed', `the body is not an OTLP trace request in protobuf: ${messageOf(error)}`)
  }
}

export function encodeAnswer(name: 'Response' | 'Status', answer: Record<string, unknown>): Buffer {
  const type = root.lookupType(name)
  return Buffer.from(type.encode(type.fromObject(answer)).finish())
}
