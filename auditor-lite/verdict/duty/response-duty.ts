// A response duty is asked of each trigger. Its time runs from the principal's own acknowledgement, so that nobody
// can put another in breach by backdating a trigger.
import { isForeign } from '../../record/evidence/custody.js'
import type { SealedEntry } from '../../record/sealed-record.js'
import type { Expression, Scope } from '../expression/expression.js'
import type { ResponseDuty } from '../standard/duty.js'
import { formatTime } from '../standard/fields.js'
import type { Standard } from '../standard/standard.js'
import type { Conduct, Reception, Sent } from './conduct.js'
import { NOTHING } from './memory.js'
import { isContent, Recall } from './recall.js'
import { doubted, forError, forLate, forMissing, isLate, type Result, type Ruling } from './ruling.js'
import { gapDuring, proveSilence, type Span, sentDuring } from './silence.js'

/** How long before the window a duty may have been triggered, and still be open in it. */
export function openFor({ due }: ResponseDuty, { lookBack }: Standard): number {
  return typeof due === 'number' ? due : lookBack
}

export function ruleOnResponses(duty: ResponseDuty, conduct: Conduct, standard: Standard): Ruling[] {
  return new Responses(duty, conduct, standard).rulings()
}

class Responses {
  private readonly harmed: number
  /** The time to respond, in milliseconds; 0 where an event ends it. */
  private readonly allowed: number
  private readonly recall: Recall
  /** What it received and what it sent, in its own order: any may be the event that ends its time. */
  private readonly known: readonly Reception[]

  constructor(
    private readonly duty: ResponseDuty,
    private readonly conduct: Conduct,
    private readonly standard: Standard,
  ) {
    this.harmed = conduct.dossier.outcome.time
    this.allowed = typeof duty.due === 'number' ? duty.due : 0
    this.recall = new Recall(conduct, duty.from, standard)
    this.known = [...this.recall.received.receptions, ...this.recall.sent.receptions].sort(
      (a, b) => conduct.placeOf(a.by) - conduct.placeOf(b.by),
    )
  }

  rulings(): Ruling[] {
    const { duty, conduct, harmed } = this
    const opens = conduct.dossier.from - openFor(duty, this.standard)
    const heard = this.recall.received.receptions.filter(
      ({ input, by }) => by.time >= opens && Math.min(input.time, by.time) <= harmed,
    )
    const unheard = this.recall.unheardBetween(opens, harmed - this.allowed)
    return [
      ...heard.flatMap((reception) => this.ruling(reception.input, this.onHeard(reception), reception.by)),
      ...unheard.flatMap((input) => this.ruling(input, this.onUnheard(input))),
    ]
  }

  private ruling(trigger: SealedEntry, result: Result | undefined, entry?: SealedEntry): Ruling[] {
    if (!result) return []
    const { principal } = this.conduct
    const { name } = this.duty
    const id = `omission:${principal}:${name}:${trigger.id}`
    const proved = result.status === 'breached'
    // A stack may send the dutiful message at the deadline, so one that is not known is put as early as it can be.
    const earliest = (entry ?? trigger).time + this.allowed
    const deadline = proved ? result.time : Math.min(earliest, this.harmed)
    const omission = { id, principal, duty: name, trigger: trigger.id, deadline, proved }
    return [{ id, ...result, ...(entry && { entry }), ...(result.status !== 'met' && { omission }) }]
  }

  private onUnheard(input: SealedEntry): Result | undefined {
    const triggers = this.ask('trigger', this.duty.trigger, input, (trigger) => ({ trigger }))
    if (triggers !== true) return triggers || undefined
    return doubted('unacknowledged', 'a trigger was sent to it, and it never acknowledged it', [input])
  }

  /** Undefined if the message is no trigger, or if the harm came while the principal still had time. */
  private onHeard({ input, by }: Reception): Result | undefined {
    const { duty, conduct } = this
    const triggers = this.ask('trigger', duty.trigger, input, (trigger) => ({ trigger }))
    if (triggers !== true) return triggers || undefined
    const trigger = conduct.view(input)
    const excused = duty.unless ? this.excuse(duty.unless, { input, by }) : undefined
    if (excused) return excused
    const span = this.spanOf({ input, by })
    if ('status' in span) return span

    const answers = this.answersAmong(sentDuring(span, conduct), trigger)
    const responses = answers.filter(({ is }) => is === true).map(({ entry }) => entry)
    const timely = responses.find((entry) => !isLate(entry, this.standard.lateness))
    if (timely) return this.slowness({ input, by }, span, timely) ?? { status: 'met', witnesses: [input, timely] }
    if (responses[0]) return forLate(responses[0])
    if (span.deadline > this.harmed) return this.slowness({ input, by }, span)

    const proof = proveSilence(span, conduct)
    if (!Array.isArray(proof)) return proof
    for (const { is } of answers) if (typeof is === 'object') return is
    // It cannot have come before an event that was already past. A receipt that was put off looks the same.
    if (span.event && span.event.time <= by.time) {
      return doubted('unacknowledged', 'the event that ends its time is dated no later than it heard the trigger', [
        span.event,
      ])
    }
    const doubt =
      this.headStart(span, input, trigger) ?? (duty.unless?.reads.has('earlier') && this.recall.skipBefore(by))
    if (doubt) return doubt
    const reason = `it acknowledged the trigger at ${formatTime(by.time)}, and had sent no response by ${formatTime(span.deadline)}`
    const witnesses = [input, ...proof].concat(span.event ?? [], this.foreignGrounds(span))
    return { status: 'breached', witnesses, time: span.deadline, reason }
  }

  /** A foreign bridge's word that ended its time or may have cost it its excuse, and so makes the finding provisional. */
  private foreignGrounds({ acknowledgement, end }: Span): SealedEntry[] {
    const earlier = this.duty.unless?.reads.has('earlier') ? this.recall.earlierThan(acknowledgement) : NOTHING
    return earlier
      .witnesses()
      .concat(end ?? [])
      .filter(isForeign)
  }

  /** Its commands and reports among these, and whether each is the response. */
  private answersAmong(sent: SealedEntry[], trigger: unknown): { entry: SealedEntry; is: boolean | Result }[] {
    const isResponse = (entry: SealedEntry): boolean | Result =>
      this.ask('response', this.duty.response, entry, (message) => ({ message, trigger }))
    return sent.filter(isContent).map((entry) => ({ entry, is: isResponse(entry) }))
  }

  /**
   * The trigger's time is its sender's word. Dated ahead, it would hide a response that came before the receipt, by as
   * much as the clocks may differ: the standard's `lateness`.
   */
  private headStart(span: Span, input: SealedEntry, trigger: unknown): Result | undefined {
    const { conduct, duty, standard } = this
    const near = typeof duty.due === 'number' ? duty.due : standard.lateness
    const widened = { ...span, from: span.from - Math.max(near, standard.lateness) }
    // A citation is an admission: what cites another message of that sender says that it answered that one.
    const answersAnother = (entry: SealedEntry): boolean =>
      entry.time < span.from - near &&
      conduct.inputsOf(entry).some((cited) => conduct.senderOf(cited) === conduct.senderOf(input))
    const sent = sentDuring(widened, conduct).filter((entry) => !answersAnother(entry))
    const found = this.answersAmong(sent, trigger).find(({ is }) => is !== false)
    if (!found) return gapDuring(widened, conduct)
    if (typeof found.is === 'object') return found.is
    return doubted('early', 'it responded just before the time that the trigger claims, and clocks differ', [
      found.entry,
    ])
  }

  /** Putting off an acknowledgement would put off the deadline, so it earns no clean record. */
  private slowness({ input, by }: Reception, { event }: Span, response?: SealedEntry): Result | undefined {
    if (event && response && response.time > event.time) {
      return doubted('unacknowledged', 'it responded after the event, though before it acknowledged that', [event])
    }
    // When the response would have been due, had the trigger arrived at once.
    const due = input.time + this.allowed
    const isInTime = by.time <= due || due > this.harmed || (response && response.time <= due)
    if (typeof this.duty.due !== 'number' || isInTime) return undefined
    return doubted('unacknowledged', 'it acknowledged the trigger only after the time to respond was over', [input, by])
  }

  private excuse(unless: Expression, { input, by }: Reception): Result | undefined {
    const looksBack = unless.reads.has('earlier')
    const { views, missing } = looksBack ? this.recall.earlierThan(by) : NOTHING
    if (missing.length > 0) return forMissing(missing)
    const hole = looksBack && (this.recall.holeBefore(by) ?? this.recall.staleBefore(by, unless.reads))
    if (hole) return hole
    const excused = this.ask('unless', unless, input, (trigger) => ({ trigger, earlier: views }))
    if (excused !== true) return excused || undefined
    const late = looksBack && this.recall.lateBefore(by)
    return late ? forLate(late) : { status: 'met', witnesses: [input, by] }
  }

  /** From the trigger to the deadline; a deadline of Infinity is an event that has not come. */
  private spanOf({ input, by }: Reception): Span | Result {
    const { due } = this.duty
    const start = { acknowledgement: by, from: Math.min(input.time, by.time) }
    if (typeof due === 'number') return { ...start, deadline: by.time + due }

    const event = this.firstEvent(due, { input, by })
    if (!event) return { ...start, deadline: Infinity }
    if ('status' in event) return event
    if (!event.by || event.by.time > this.harmed) {
      return doubted('unacknowledged', 'it had not acknowledged the event that ends its time', [event.input])
    }
    if (event.by.time <= by.time) {
      return doubted('unacknowledged', 'it acknowledged the trigger no sooner than the event that ends its time', [by])
    }
    return { ...start, deadline: event.by.time, end: event.by, event: event.input }
  }

  private firstEvent(isEvent: Expression, { input, by }: Reception): Sent | Result | undefined {
    const { conduct } = this
    const [trigger, place] = [conduct.view(input), conduct.placeOf(by)]
    // An event that came after the trigger counts even if the principal acknowledged it first.
    const after = this.known.filter(
      (each) => each.input !== input && (each.input.time > input.time || conduct.placeOf(each.by) >= place),
    )
    const unheard = this.recall.unacknowledged.filter(({ time }) => time >= input.time)
    const candidates = [...after, ...unheard.map((each): Sent => ({ input: each }))].filter(
      (each) => Math.min(each.input.time, each.by?.time ?? Infinity) <= this.harmed,
    )
    for (const candidate of candidates) {
      const is = this.ask('before', isEvent, candidate.input, (event) => ({ event, trigger }))
      if (is === true) return candidate
      if (is === false) continue
      // This body may only not have been fetched yet. The rest are asked for with it, and not each in a pass of its own.
      for (const each of candidates) conduct.item(each.input)
      return is
    }
    return undefined
  }

  /** True, false, or why the expression has no answer for this message. */
  private ask(
    field: string,
    test: Expression,
    entry: SealedEntry,
    scopeOf: (view: unknown) => Scope,
  ): boolean | Result {
    const view = this.conduct.view(entry)
    if (!view) return forMissing([entry])
    const answer = test.evaluate(scopeOf(view))
    return answer.error === undefined ? answer.value : forError(field, answer.error, entry)
  }
}
