export const WATCH_LIMITS = {
  /** For a witness, another auditor or a webhook. */
  requestMs: 10_000,
  /** A witness's answer of 409 is followed this many times. */
  witnessAttempts: 3,
  /** A request to a witness, or a checkpoint from another auditor. */
  requestBytes: 73_728,
  /** Checkpoints from others that wait to be compared, for each keeper that cosigned them. */
  waitingCheckpoints: 16,
  /** Alerts kept, and so shown. Past this, the oldest without a proof go. */
  alerts: 10_000,
  /** Alerts sent to the webhook in one round. */
  webhooksPerRound: 100,
  /** The latest seals whose cosigners are shown. */
  seals: 200,
  searchResults: 50,
} as const
