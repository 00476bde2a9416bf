export const BRIDGE_LIMITS = {
  /** An OTLP request, after decompression. */
  requestBytes: 67_108_864,
  /** Spans that wait for the rest of their trace. Past either, the bridge answers 503. */
  heldSpans: 500_000,
  heldBytes: 268_435_456,
  traceSpans: 100_000,
  /** Agents, tools and models inside one another. */
  nesting: 500,
  /** Of an attribute's value; deeper levels are kept as JSON text. */
  attributeDepth: 24,
  /** A VDA 5050 message. */
  packetBytes: 4_194_304,
  vehicles: 20_000,
  /** For each vehicle, the orders and actions that a later state can still be joined to. */
  openCommands: 200,
} as const
