/** How much of an incident one page holds. What passes a limit is counted on the page, and stays in the bundle. */
export const REPORT_LIMITS = {
  /** A larger bundle is refused: the page carries it whole. */
  bundleBytes: 67_108_864,
  messages: 2_000,
  /** Of one message's effect or payload. */
  valueCharacters: 4_000,
  /** Names or messages in one sentence, and lines in one list. */
  named: 6,
  listed: 25,
  storySteps: 7,
  timelineSteps: 14,
  /** Past this, like messages share a box. */
  graphBoxes: 36,
  /** Runs without a cause that the floor plan offers, and the positions in one run. */
  floorRuns: 4,
  floorPositions: 200_000,
} as const
