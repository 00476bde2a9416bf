// Where an author's stream goes on. Two messages at one place convict their author of equivocation, so after each
// start nothing leaves until the keepers have shown that the outbox knows of all that they hold.
//
// If it does not, or if it is a copy, the keepers cannot say where the stream really ended: one that is down, or
// lying, may hold later messages. The stream then leaps to a place that it cannot have reached, and the gap tells an
// auditor, truly, that the author cannot account for that stretch.
import { fromBase64 } from '../../../protocol/encoding/bytes.js'
import { InputError, IntegrityError } from '../../../protocol/errors.js'
import { decodeMessage, isSignedBy } from '../../../protocol/record/message.js'
import { STREAM_START, type StreamPosition } from '../../../protocol/record/stream.js'
import type { KeeperLink } from '../keeper-link.js'
import { type Keepers, noAnswer } from '../keepers.js'
import type { Outbox } from '../outbox/outbox.js'
import type { Table } from '../outbox/table.js'

/** More than one process can sign in a millisecond. At this rate, places last for 2,800 years. */
const PLACES_PER_MS = 100
/** Keeps a leap safe under a clock that is wrong. */
const SHORTEST_LEAP = 10_000_000
/** A keeper may be an epoch behind the one that sealed the author's enrolment. */
const ATTEMPTS_WHEN_NEW = 5

export class Placement {
  /**
   * - `heldAfter`: messages after this place wait until the placement is settled
   * - `placedAt`: when it was last settled
   * - `copiedAt`: when the outbox was found to be a copy, if it has not leapt since
   * - `forgottenUntil`: see the getter of that name
   */
  private readonly marks: Table<number>

  constructor(
    private readonly outbox: Outbox,
    private readonly keepers: Keepers,
  ) {
    this.marks = outbox.store.table('placement')
    if (this.marks.get('heldAfter') === undefined) this.marks.set('heldAfter', outbox.position.seq)
  }

  get isNew(): boolean {
    return this.marks.get('placedAt') === undefined
  }

  get isSettled(): boolean {
    return this.marks.get('heldAfter') === undefined
  }

  /** What was sent to the author up to this time may have been handled by a run that the outbox does not know of. */
  get forgottenUntil(): number {
    return this.marks.get('forgottenUntil') ?? -1
  }

  /** The mark lasts until the leap, through any number of runs that reach no keeper. */
  markAsCopy(): void {
    this.marks.set('copiedAt', Date.now())
  }

  /** Throws if too few keepers answer. */
  async settle(timeoutMs?: number): Promise<void> {
    const { outbox, keepers, marks } = this
    const answers = await Promise.allSettled(keepers.links.map((link) => this.lastPlaceAt(link, timeoutMs)))
    const places = answers.flatMap((answer) => (answer.status === 'fulfilled' ? [answer.value] : []))
    const failures = answers.flatMap((answer) => (answer.status === 'rejected' ? [answer.reason] : []))
    const isUnsure = marks.get('copiedAt') !== undefined || (this.isNew && failures.length > 0)
    // To go on without a leap takes all but as many as may be faulty: one of them is honest and holds what is sealed.
    const needed = Math.max(Math.min(keepers.enough, answers.length), isUnsure ? 0 : answers.length - keepers.faults)
    if (places.length < needed) throw noAnswer(failures)

    const known = marks.get('heldAfter') as number
    const last = places.reduce((a, b) => (b.seq > a.seq ? b : a))
    const isBehind = last.seq > known
    const isCopy = marks.get('copiedAt') !== undefined
    if (isBehind || isUnsure) this.leap(last, known)
    if (isBehind) marks.set('forgottenUntil', last.time)
    marks.set('placedAt', Date.now())
    marks.delete('copiedAt')
    marks.delete('heldAfter')

    const { folder } = outbox.store
    if (isBehind) this.tell('outbox-behind', `the keepers hold message ${last.seq}, which ${folder} does not know of`)
    else if (isCopy) this.tell('outbox-copied', `${folder} has been copied or restored, and may be out of date`)
    else if (isUnsure) this.tell('outbox-new', `${folder} is new, and not every keeper has said what it holds`)
  }

  private leap(last: StreamPosition, known: number): void {
    const { position } = this.outbox
    const byClock = (Date.now() - Date.parse(this.keepers.registry.network.founded)) * PLACES_PER_MS
    const seq = Math.max(byClock, Math.max(last.seq, position.seq) + SHORTEST_LEAP)
    this.outbox.leap({ seq, time: Math.max(last.time, position.time) }, known)
  }

  private tell(code: string, cause: string): void {
    this.keepers.report(new InputError(code, `${cause}. The stream of ${this.outbox.author.name} goes on after a gap.`))
  }

  private async lastPlaceAt(link: KeeperLink, timeoutMs?: number, attempt = 1): Promise<StreamPosition> {
    try {
      const { seq, body } = await link.stream(timeoutMs)
      return seq === 0 ? STREAM_START : this.ownMessage(body, link)
    } catch (error) {
      const isEarly = error instanceof InputError || (error as InputError).code === 'busy'
      if (!this.isNew || !isEarly || attempt === ATTEMPTS_WHEN_NEW) throw error
      await this.keepers.backOff(attempt)
      return this.lastPlaceAt(link, timeoutMs, attempt + 1)
    }
  }

  // Only the author's own signature shows a place, or any keeper could tear a gap in a rival's stream.
  private ownMessage(body: string | null, link: KeeperLink): StreamPosition {
    const { network, name, signer } = this.outbox.author
    const message = body === null ? undefined : decodeMessage(fromBase64(body, 'a message'))
    const keys = [signer.publicKey, ...this.keepers.registry.members.ever(name).map(({ value }) => value.key)]
    if (message?.network === network && message.author === name && keys.some((key) => isSignedBy(message, key)))
      return message
    throw new IntegrityError(
      'bad-proof',
      `${link.name} does not show the last message that it claims to hold of ${name}`,
    )
  }
}
