/** Limits that are part of the formats: every keeper and auditor must refuse at the same point. */
export const LIMITS = {
  /** A signed message, without its payload. */
  messageBytes: 16_384,
  /** A registry message travels inside its entry, and a tile's entry is at most 65,535 bytes. */
  registryMessageBytes: 60_000,
  payloadBytes: 1_048_576,
  citations: 400,
  recipients: 64,
  /** A recipient, an actuator, a model, or whom a bridge speaks for. */
  labelCharacters: 128,
  /** Nesting of an effect or a payload. */
  valueDepth: 32,
  epochEntries: 20_000,
  /** A checkpoint with one log signature and every cosignature stays within the 16 lines that all readers take. */
  keepers: 15,
  noteBytes: 65_536,
  noteSignatures: 100,
  foundingBytes: 262_144,
  /** Milliseconds since 1970; the last instant of the year 9999. */
  time: 253_402_300_799_999,
} as const
