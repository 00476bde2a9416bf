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

/**
 * The part of its allowance that a keeper does not spend on proofs against members. A faulty keeper can enrol members
 * by the thousand, and their proofs must not leave the others unable to move its removal.
 */
export const MEMBER_PROOF_FLOOR_BYTES = MOTION_ALLOWANCE.bytes / 2
