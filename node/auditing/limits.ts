export const AUDITING_LIMITS = {
  /** A proof of inclusion or of equivocation, which may carry the registry. */
  proofFileBytes: 67_108_864,
  /** In one answer of `audita messages`. */
  listedMessages: 10_000,
} as const
