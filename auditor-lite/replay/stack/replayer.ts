// The one way to the stack: one run at a time, no intervention twice, and each counted.
import { AuditaError, InputError, messageOf } from '../../../protocol/errors.js'
import type { Question, Trial } from '../attribution.js'
import { absentMessages } from './absence.js'
import { actionMatchOf, type Comparison } from './action-match.js'
import { Budget } from './budget.js'
import { type Readout, readoutFor } from './readout.js'
import { type Answer, answerOf, type Sampling, samplingOf } from './sampling.js'
import type { Observation, ReplaySession, ReplayStack, Run, Scene } from './stack.js'

export type Change = Pick<Trial, 'flipped' | 'frozen' | 'restored'>
export type Result = Pick<Trial, 'runs' | 'harmed' | 'severity' | 'changed' | 'actionMatch'>

export function flipping(flipped: readonly string[], restored: readonly string[] = []): Change {
  return { flipped, frozen: [], restored }
}

export class Replayer {
  /** Counts distinct interventions. */
  readonly budget = new Budget()
  readonly sampling: Sampling
  readonly comparison: Comparison
  /** On a hosted stack, every trial so far. */
  readonly sampled: Trial[] = []
  runs = 0
  private readonly read: (observation: Observation) => Readout
  private readonly results = new Map<string, Result>()
  private readonly recorded: ReadonlyMap<string, Result>
  private readonly numbers = new Map<string, number>()

  private constructor(
    readonly stack: ReplayStack,
    readonly session: ReplaySession,
    readonly scene: Scene,
    readonly question: Question,
  ) {
    this.sampling = samplingOf(stack)
    this.read = readoutFor(question)
    this.comparison = { scene, tolerance: session.tolerance ?? 0, isOutcome: (each) => this.read(each).isOutcome }
    const recorded = stack.kind === 'hosted' ? (question.recorded ?? []) : []
    const usable = recorded.filter(({ runs }) => runs === this.sampling.runs)
    this.recorded = new Map(usable.map((trial) => [this.keyOf(trial), trial]))
  }

  /** Opens a session for `work`, and closes it whatever happens. */
  static async using<T>(
    stack: ReplayStack,
    scene: Scene,
    question: Question,
    work: (replayer: Replayer) => Promise<T>,
  ): Promise<T> {
    const session = await named(stack, () => stack.open(scene))
    try {
      return await work(new Replayer(stack, session, scene, question))
    } finally {
      await named(stack, async () => session.close?.())
    }
  }

  /** @param onRun is shown each run that has to be made */
  async result(change: Change, onRun?: (run: Run) => void): Promise<Result> {
    const key = this.keyOf(change)
    const known = this.results.get(key)
    if (known) return known
    this.budget.spend()
    const result = this.recorded.get(key) ?? (await this.sample(change, onRun))
    this.runs += result.runs
    this.results.set(key, result)
    if (this.stack.kind === 'hosted') this.sampled.push({ ...result, ...change, needed: [] })
    return result
  }

  /** What going from `before` to `after` does to the outcome. */
  async answer(before: Change, after: Change): Promise<Answer> {
    const [first, second] = [await this.result(before), await this.result(after)]
    return answerOf(first.harmed, second.harmed, this.question.margin, this.sampling)
  }

  /**
   * A change that has been replayed, as a record to keep.
   * @param members of `flipped`; those of them that replays have shown to be needed are listed
   */
  trialOf(change: Change, members: readonly string[] = []): Trial {
    const isNeeded = (id: string): boolean => {
      const flipped = change.flipped.filter((other) => other !== id)
      return (this.results.get(this.keyOf({ ...change, flipped }))?.harmed ?? 0) > 0
    }
    return { ...change, ...(this.results.get(this.keyOf(change)) as Result), needed: members.filter(isNeeded) }
  }

  /** What `after` changes downstream and `before` does not: all that is worth freezing next. */
  async freezable(before: Change, after: Change): Promise<string[]> {
    const { changed } = await this.result(after)
    const settled = new Set([...after.flipped, ...after.frozen, ...((await this.result(before)).changed ?? [])])
    if (changed) return changed.filter((id) => !settled.has(id))
    const { messages } = this.scene
    const gone = absentMessages(messages, before.flipped)
    const absent = absentMessages(messages, after.flipped, after.frozen)
    // Any witness can be built up in log order, since freezing a message does nothing to an earlier one.
    const later = messages.slice(messages.findLastIndex(({ id }) => after.frozen.includes(id)) + 1)
    const isOpen = (id: string): boolean => absent.has(id) && !gone.has(id) && !settled.has(id)
    return later.map(({ id }) => id).filter((id) => isOpen(id) && Object.hasOwn(this.session.interventions, id))
  }

  private async sample(change: Change, onRun?: (run: Run) => void): Promise<Result> {
    const { runs } = this.sampling
    const { flipped, frozen, restored } = change
    const match = { agreeing: 0, of: 0 }
    let changed: Set<string> | undefined
    let severity: number | null = null
    let harmed = 0
    for (let sample = 0; sample < runs; sample++) {
      const run = await named(this.stack, () => this.session.run({ flipped, frozen, restored, sample }))
      const readouts = run.observations.map(this.read)
      if (readouts.some(({ isOutcome }) => isOutcome)) harmed++
      const severities = readouts.flatMap((readout) => readout.severity ?? [])
      if (severities.length > 0) severity = (severity ?? 0) + severities.reduce((a, b) => Math.max(a, b)) / runs
      if (run.changed) changed = new Set([...(changed ?? []), ...run.changed])
      if (!onRun) continue
      onRun(run)
      const { agreeing, of } = actionMatchOf(run, this.comparison)
      match.agreeing += agreeing
      match.of += of
    }
    return { runs, harmed, severity, changed: changed ? [...changed] : null, actionMatch: onRun ? match : null }
  }

  /** Sets of ids as bits, so that a flood of retired commands does not fill memory with keys. */
  private keyOf({ flipped, frozen, restored }: Change): string {
    return [flipped, frozen, restored]
      .map((ids) => {
        const words: number[] = []
        for (const id of ids) {
          if (!this.numbers.has(id)) this.numbers.set(id, this.numbers.size)
          const number = this.numbers.get(id) as number
          words[number >> 5] = (words[number >> 5] ?? 0) | (1 << (number & 31))
        }
        return words.join()
      })
      .join('/')
  }
}

/** A stack that fails gives a named error, never a verdict. */
async function named<T>(stack: ReplayStack, call: () => Promise<T>): Promise<T> {
  try {
    return await call()
  } catch (error) {
    if (error instanceof AuditaError) throw error
    throw new InputError('stack-crashed', `the stack ${stack.name} failed: ${messageOf(error)}`, { cause: error })
  }
}
