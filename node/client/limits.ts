export const CLIENT_LIMITS = {
  /** For a whole exchange with a keeper, beyond any time that it was asked to hold its answer. */
  requestMs: 10_000,
  answerBytes: 33_554_432,
  quotedCharacters: 500,
  /** A keeper cannot put a client off for longer than this. */
  retryAfterMs: 60_000,
  /** Taken from one keeper in one go, before any of them can be checked against a seal. */
  registryBytes: 268_435_456,
  /** Signed and not yet sealed. Past either, `send` refuses. */
  outboxMessages: 1_000_000,
  outboxBytes: 536_870_912,
  /** Handed to keepers and not yet sealed. Both stay under the share of a keeper's pool that one author may fill. */
  underWayMessages: 4_000,
  underWayBytes: 12_582_912,
  /** How many keys of sent messages, and ids of handled ones, an outbox remembers. The oldest go first. */
  rememberedKeys: 500_000,
  keptRefusals: 1_000,
  keyCharacters: 512,
  /** How far a claimed time may lie ahead. A stream's time never goes back, so a slip would hold up all after it. */
  aheadMs: 60_000,
  /** Received and not yet acknowledged. Past this the client fetches no more. */
  waitingMessages: 10_000,
  /** `audita send`: the lines of one file. */
  sendLines: 500_000,
} as const
