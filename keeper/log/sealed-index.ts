// Where a message stands in the log. Each new message raises three such questions, and a read of the store costs a
// tenth of a signature; so the answers that can be known without one are given from memory.
import type { Hex } from '../../protocol/encoding/bytes.js'
import type { Message } from '../../protocol/record/message.js'
import type { Journal } from '../store/journal.js'
import { encodeNumber, KEYS } from '../store/keys.js'
import { continuesRun, type Place, type Rows } from './rows.js'

const REMEMBERED_IDS = 20_000

export class SealedIndex {
  /** The highest sealed place of each author that has one and has been asked about. */
  private readonly ends = new Map<string, number>()
  /** Ids that were looked up and found. A mandate or a standing order is cited again and again. */
  private readonly found = new Map<Hex, number>()

  constructor(
    private readonly rows: Rows,
    private readonly journal: Journal,
  ) {}

  ofId(id: Hex): number | undefined {
    const known = this.found.get(id)
    if (known !== undefined) return known
    const index = this.rows.indexOf(id)
    if (index === undefined) return undefined
    if (this.found.size >= REMEMBERED_IDS) this.found.clear()
    this.found.set(id, index)
    return index
  }

  /** An id fixes its author and its place, so a message past the end of its stream cannot have been sealed. */
  ofMessage(message: Message): number | undefined {
    return message.kind !== 'registry' && this.isPastEnd(message) ? undefined : this.rows.indexOf(message.id)
  }

  ofPlace(place: Place): number | undefined {
    return this.isPastEnd(place) ? undefined : this.rows.indexAt(place.author, place.seq)
  }

  /** Takes an epoch's messages, of which the first stands at `start`. Their rows must be in the journal. */
  add(start: number, messages: readonly Message[]): void {
    const { journal } = this
    const newEnds = new Map<string, Uint8Array>()
    let last: Place | undefined
    for (let offset = 0; offset < messages.length; offset++) {
      const message = messages[offset] as Message
      const { id, author, seq, kind } = message
      const index = encodeNumber(start + offset)
      journal.put(KEYS.id(id), index)
      const isNewEnd = kind !== 'registry' && this.isPastEnd(message)
      // A second message at one place must not take the key, on which a whole run may hang.
      const needsKey = isNewEnd
        ? !continuesRun(last, message)
        : kind !== 'registry' && this.ofPlace(message) === undefined
      if (needsKey) journal.put(KEYS.place(author, seq), index)
      last = isNewEnd ? message : undefined
      if (!isNewEnd) continue
      this.ends.set(author, seq)
      newEnds.set(author, index)
    }
    for (const [author, index] of newEnds) journal.put(KEYS.stream(author), index)
  }

  private isPastEnd({ author, seq }: Place): boolean {
    let end = this.ends.get(author)
    if (end === undefined) {
      end = this.rows.lastEntryOf(author)?.seq
      // Anybody can send a name, so one without a stream is not remembered.
      if (end !== undefined) this.ends.set(author, end)
    }
    return seq > (end ?? 0)
  }
}
