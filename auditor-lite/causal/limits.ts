export const CAUSAL_LIMITS = {
  modelBytes: 67_108_864,
  /** Variables and nested terms together. */
  gates: 300_000,
  /** The inputs of all gates together. */
  inputs: 4_000_000,
  /** The default budget. Linear passes are free: the model's size bounds them. */
  steps: 40_000_000,
  /** A diagram this large takes about 100 MiB, and a module tries four at a time. */
  diagramNodes: 4_194_304,
  /** Where structure fails, this many unknown variables are still tried one completion at a time. */
  enumeratedUnknowns: 8,
  /** The characters of all the causes, witnesses and completions that `audita solve` prints. */
  printedCharacters: 33_554_432,
  /** A completion or a sufficient set walks the model. `audita solve` walks this many variables in all. */
  walkedVariables: 1_000_000,
} as const
