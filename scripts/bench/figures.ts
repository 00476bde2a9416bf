/** The least value that is not exceeded by this share of the values. */
export function percentile(values: readonly number[], share: number): number {
  if (values.length === 0) throw new RangeError('nothing was measured')
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(share * values.length) - 1)] as number
}

/** Three digits, which is more than a second run repeats. */
export function rounded(value: number): number {
  return Number(value.toPrecision(3))
}
