import type { SealedEntry } from '../../record/sealed-record.js'

/**
 * The log indexes of `roots` and of all that they cite, at any remove, in log order. It reads entries alone, so a
 * deleted message breaks no path. An index that is not in `entries`, such as a mandate's, is passed over.
 */
export function slice(entries: ReadonlyMap<number, SealedEntry>, roots: Iterable<number>): number[] {
  const reached = new Set<number>()
  // A set's iterator also visits what is added on the way.
  for (const index of roots) if (entries.has(index)) reached.add(index)
  for (const index of reached) {
    for (const cited of entries.get(index)?.cites ?? []) if (entries.has(cited)) reached.add(cited)
  }
  return [...reached].sort((a, b) => a - b)
}
