/** Limits on standards, cases and their evaluation. A verdict depends on them, so every auditor has the same. */
export const VERDICT_LIMITS = {
  /** A standard travels inside one registry message, with its endorsements. */
  standardBytes: 50_000,
  caseBytes: 1_048_576,
  duties: 200,
  expressionCharacters: 4_000,
  expressionDepth: 64,
  patternCharacters: 500,
  /** For one expression on one message. A step is an operator, a list's item, or 16 characters of text. */
  evaluationSteps: 2_000_000,
  /** The longest look-back, lateness or deadline. */
  durationMs: 31 * 86_400_000,
  /** Entries in the window of one audit. */
  windowEntries: 2_000_000,
} as const
