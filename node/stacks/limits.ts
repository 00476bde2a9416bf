/** What a stack in another process is held to. */
export const STACK_LIMITS = {
  /** How long it may take over one answer, unless --stack-timeout says otherwise. */
  answerSeconds: 60,
  answerBytes: 67_108_864,
  /** How long it has to end by itself once its input is closed. */
  exitMs: 2_000,
  /** How much of the end of its standard error an error quotes. */
  quotedCharacters: 1_500,
  /** The largest budget of interventions that it may ask for. */
  budget: 1_000_000,
  equationsBytes: 16_777_216,
} as const
