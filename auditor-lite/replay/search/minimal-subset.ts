/**
 * A subset of `items` that suffices, given that all of them do. Where more never suffices less, none of its members
 * can be spared. It prefers early items, and asks about log n questions for each that it keeps.
 */
export async function minimalSubset<T>(items: readonly T[], suffices: (subset: T[]) => Promise<boolean>): Promise<T[]> {
  const kept: T[] = []
  let rest = items
  while (rest.length > 0 && !(await suffices([...kept]))) {
    // The shortest prefix that suffices is longer than `short`, and no longer than `long`.
    let short = 0
    let long = rest.length
    while (long - short > 1) {
      const length = Math.min(Math.max(1, 2 * short), (short + long) >> 1)
      if (await suffices([...kept, ...rest.slice(0, length)])) long = length
      else short = length
    }
    kept.push(rest[long - 1] as T)
    rest = rest.slice(0, long - 1)
  }
  return kept
}
