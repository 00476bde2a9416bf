/** Limits on standards, cases and their evaluation. A verdict depends on them, so they are part of its rules. */
export const VERDICT_LIMITS = {
  /** A standard travels inside one registry message, with its endorsements. */
  standardBytes: 50_000,
  /** A case or a standard as it is saved, in whichever encoding. */
  fileBytes: 1_048_576,
  duties: 200,
  expressionCharacters: 4_000,
  expressionDepth: 64,
  patternCharacters: 500,
  /** For one expression on one message. A step is an operator, a list's item, or 16 characters of text. */
  evaluationSteps: 2_000_000,
  /** The longest look-back, lateness or deadline. */
  durationMs: 31 * 86_400_000,
  /** A window stops widening, and a search for the outcome stops going back, once it holds this many entries. */
  widenedEntries: 200_000,
  /** Doubts that a verdict spells out for one duty of one principal. The rest are counted. */
  listedDoubts: 20,
  /** Messages that one doubt names, of those that are missing from a frontier or were not acknowledged. */
  listedMessages: 20,
  /** Messages of a frontier, the latest first, that a breach lists among its witnesses. */
  listedWitnesses: 100,
} as const
