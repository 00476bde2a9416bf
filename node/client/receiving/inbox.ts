// Messages to the client, each given once. It listens to every keeper at the same time, so that none can hold a
// message back, and the loss of one costs no time.
import { fromBase64, type Hex } from '../../../protocol/encoding/bytes.js'
import { InputError, UnreachableError } from '../../../protocol/errors.js'
import { decodeMessage, type Message } from '../../../protocol/record/message.js'
import type { InboxAnswer, KeeperLink } from '../keeper-link.js'
import type { Keepers } from '../keepers.js'
import { CLIENT_LIMITS } from '../limits.js'
import type { Store } from '../outbox/store.js'
import type { Table } from '../outbox/table.js'
import type { Placement } from '../sending/placement.js'
import { Signal } from '../signal.js'
import { type Received, type Recipient, verifyReceived } from './received.js'

const POLL_MS = 20_000
const IDLE_GAP_MS = 50

export class Inbox {
  /** Verified and not yet handled, in the order of arrival. */
  readonly waiting = new Map<Hex, Received>()
  readonly changed: Signal
  private readonly listening = new Set<string>()
  /** By keeper: how far this run has read. */
  private readonly cursors = new Map<string, string>()
  /** By keeper: how far all has been handled. */
  private readonly savedCursors: Table<string>
  private readonly handled: Table<readonly [author: string, seq: number]>
  /** By author: the last place whose id `handled` has had to forget. A keeper cannot replay what lies before it. */
  private readonly floors: Table<number>

  constructor(
    store: Store,
    private readonly recipient: Recipient,
    private readonly keepers: Keepers,
    private readonly placement: Placement,
  ) {
    this.changed = new Signal(keepers.closing)
    this.savedCursors = store.table('cursors')
    this.handled = store.table('handled')
    this.floors = store.table('floors')
    for (const [name, cursor] of this.savedCursors.entries()) this.cursors.set(name, cursor)
  }

  get isListening(): boolean {
    return this.listening.size > 0
  }

  /** Starts on each keeper that it does not listen to yet. */
  listen(): void {
    for (const { name } of this.keepers.links) {
      if (this.listening.has(name)) continue
      this.listening.add(name)
      void this.follow(name).finally(() => this.listening.delete(name))
    }
  }

  wasHandled(id: Hex): boolean {
    return this.handled.get(id) !== undefined
  }

  /** From now on, and after a restart, the message is not given again. */
  finish({ id, author, seq }: Received): void {
    if (!this.waiting.delete(id)) return
    for (const [name, place] of this.handled.remember(id, [author, seq])) {
      if (place > (this.floors.get(name) ?? 0)) this.floors.set(name, place)
    }
    this.saveCursors()
    this.changed.raise()
  }

  private async follow(name: string): Promise<void> {
    const { keepers } = this
    for (let failures = 0; ; ) {
      await this.changed.until(() => this.waiting.size < CLIENT_LIMITS.waitingMessages)
      const link = keepers.links.find((each) => each.name === name)
      if (!link || keepers.closing.aborted) return
      try {
        if (!this.placement.isSettled || keepers.isResting(link) || !(await this.fetch(link)))
          await keepers.pause(IDLE_GAP_MS)
        failures = 0
      } catch (error) {
        if (error instanceof InputError && error.code === 'bad-cursor') this.cursors.delete(name)
        else if (failures === 0 || !(error instanceof UnreachableError) || error.code === 'busy')
          keepers.report(error, link)
        await keepers.backOff(++failures)
      }
    }
  }

  /** Whether the keeper had anything to give. */
  private async fetch(link: KeeperLink): Promise<boolean> {
    const { messages, cursor } = await link.inbox(this.cursors.get(link.name), POLL_MS)
    for (const item of messages) {
      try {
        await this.admit(item, link)
      } catch (error) {
        if (error instanceof UnreachableError) throw error
        this.keepers.report(error, link)
      }
    }
    const hasMoved = cursor !== this.cursors.get(link.name)
    this.cursors.set(link.name, cursor)
    this.saveCursors()
    this.changed.raise()
    return hasMoved
  }

  private async admit({ body, payload }: InboxAnswer['messages'][number], link: KeeperLink): Promise<void> {
    const message = decodeMessage(fromBase64(body, 'a message'))
    if (!this.isNew(message)) return
    const bytes = payload === null ? null : fromBase64(payload, 'a payload')
    const received = await verifyReceived(message, bytes, this.recipient, this.keepers, link)
    if (this.isNew(message)) this.waiting.set(message.id, received)
  }

  private isNew({ id, author, seq, time }: Message): boolean {
    const isOld = seq <= (this.floors.get(author) ?? 0) || time <= this.placement.forgottenUntil
    return !isOld && !this.waiting.has(id) && !this.wasHandled(id)
  }

  private saveCursors(): void {
    if (this.waiting.size > 0 || this.keepers.closing.aborted) return
    for (const [name, cursor] of this.cursors)
      if (this.savedCursors.get(name) !== cursor) this.savedCursors.set(name, cursor)
  }
}
