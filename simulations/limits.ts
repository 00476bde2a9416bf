/** What the built-in stacks and the experiments take from outside. */
export const SIMULATION_LIMITS = {
  /** An hour of the facility. A replay that is still moving then proves nothing, and is refused. */
  ticks: 36_000,
  /** With these, every product in the world's arithmetic is a safe integer. */
  millimetres: 1_000_000,
  millimetresPerSecond: 20_000,
  kilograms: 100_000,
  units: 64,
  waypoints: 256,
  zones: 256,
  /** One answer of a model's endpoint. */
  answerBytes: 4_194_304,
  answerMs: 300_000,
  /** Tries of one request that the endpoint answers with 429 or 5xx, or not at all. */
  attempts: 3,
  /** Of CulpaBench, in one group. */
  draws: 100_000,
  /** Of the network simulator, in one command. */
  seeds: 1_000_000,
  workers: 64,
} as const
