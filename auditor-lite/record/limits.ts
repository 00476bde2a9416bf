/** What an auditor takes from copies that it does not trust. */
export const RECORD_LIMITS = {
  /** Leaves in the epochs of one audit's window. */
  windowLeaves: 2_000_000,
  /** Leaves that a branch may hold past the point where it forked. */
  forkLeaves: 2_000_000,
  registryChanges: 1_000_000,
  /** The chain is held before any signature can be checked, so one copy alone could make it up. */
  registryBytes: 268_435_456,
  /** Proofs taken from one copy. */
  equivocations: 1_000,
  /** Suspect items listed for each copy, and in `verify` erased and otherwise missing ones; the rest are counted. */
  listedFindings: 10_000,
  /** Citers listed for one item in `verify`. */
  listedCiters: 100,
  /** A bundle, as a file and unpacked. */
  bundleBytes: 268_435_456,
  /** The case, verdict and receipts in a bundle, as JSON. */
  bundleContentsBytes: 16_777_216,
  /** How deep that JSON may nest. What reads it afterwards recurses. */
  bundleContentsDepth: 128,
  /** How many times its own size a bundle may unpack to, so that a small file cannot take much memory. */
  bundleExpansion: 32,
  /** Each of a bundle's blocks is kept in memory. A true one holds a hash or goes with one that does, so it cannot pack smaller. */
  bundleBlocks: 4_000_000,
  bundleBytesPerBlock: 4,
  bundleBranches: 15,
  /** Ways to combine the copies' differing versions of a tree's unfinished tiles. */
  edgeCombinations: 256,
  cachedTiles: 64,
  /** Slots asked for at once of a pack that is too large for one answer. */
  slotsInPiece: 8,
  /** Places filled twice that `verify` looks into for one author. One proof is enough, but some give none. */
  repeatsInStream: 16,
  /** Tiles that `verify` works on at once. */
  tilesInFlight: { local: 5, remote: 8 },
  /** The latest ids that `verify` keeps at hand; an older citation is looked up in the log. */
  recentIds: 262_144,
} as const
