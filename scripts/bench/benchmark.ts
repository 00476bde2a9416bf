/** What each file in benchmarks/ exports as `benchmark`. It measures its reference in the same run. */
export type Benchmark = (options: { readonly full: boolean }) => Promise<{
  readonly ratio: number
  readonly [figure: string]: unknown
}>
