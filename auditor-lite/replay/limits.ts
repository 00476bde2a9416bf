/** Budgets count replays and steps, never seconds. They decide how wide a bound is, so they are part of the verdict's rules. */
export const REPLAY_LIMITS = {
  /** Distinct interventions in grading, unless the stack sets its own budget. On a hosted stack each costs `samples` runs. */
  trials: { pinned: 16_384, hosted: 128 },
  /** Distinct interventions for one blame-shift certificate, and for all of them. */
  certificateTrials: { pinned: 1_024, hosted: 32 },
  allCertificateTrials: { pinned: 8_192, hosted: 128 },
  repairTrials: { pinned: 256, hosted: 32 },
  repairs: 32,
  /** Completions that are graded one by one. Past this, one wider bound covers them all. */
  completions: 64,
  /** Steps that one search may spend on choosing what to replay. */
  steps: 40_000_000,
  /** Questions that one exhaustive search may ask, those answered from memory included. */
  questions: 131_072,
  /** With more candidates than this, an exhaustive search flips one author's repeats only together. */
  separateRepeats: 10,
  /** Checks of a stack's word that it is monotone: variables flipped alone, and sets drawn at random. */
  singleChecks: 64,
  spotChecks: 4,
  /** Of observations whose readout is remembered. It changes no result. */
  readoutCharacters: 16_777_216,
  /** The last events of each side that the action-match score aligns. */
  alignedEvents: 2_000,
  /** The highest order of certificate that is looked for. */
  order: 3,
  /** Victims that are examined at orders above the first, whose number can grow as a factorial. */
  higherOrderClaims: 64,
  /** Enough that a drop of the margin plus 0.3 is found more than nine times in ten, whatever the risks. */
  defaultSamples: 200,
  samples: 100_000,
  defaultAlpha: 0.05,
} as const
