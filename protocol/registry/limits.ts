/**
 * Every keeper and auditor holds all motions for good, those that changed nothing too, so each keeper may add only so
 * many bytes of them: 4 MiB at once, and 337 KiB a day. All keepers of a network must hold the same.
 */
export const MOTION_ALLOWANCE = { bytes: 4_194_304, msPerByte: 250 } as const

/**
 * The part of its allowance that a keeper cannot fill by hand. It covers the motions that are accepted and not yet
 * sealed, and those that a keeper makes by itself: proofs of equivocation, and its probe after a restore.
 */
export const MOTION_RESERVE_BYTES = 262_144
