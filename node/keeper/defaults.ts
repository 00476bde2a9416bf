export const DEFAULT_TERMS = { epochMs: 250, heartbeatMs: 5_000 } as const

/** The parties of a local network: four tolerate one fault. */
export const LOCAL_KEEPERS = ['operator', 'vendor-a', 'vendor-b', 'insurer'] as const
