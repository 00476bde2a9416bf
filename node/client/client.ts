import { AsyncLocalStorage } from 'node:async_hooks'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { InputError, UnreachableError } from '../../protocol/errors.js'
import { LIMITS } from '../../protocol/limits.js'
import { stakeholderOf } from '../../protocol/record/names.js'
import type { Proof } from './keepers.js'
import type { Parcel, Sent } from './outbox/parcel.js'
import type { Received } from './receiving/received.js'
import { type ClientOptions, Runtime } from './runtime.js'
import { draftOf, listed, type Outgoing } from './sending/outgoing.js'

export type Handler = (message: Received) => unknown

const CLOSE_WAIT_MS = 10_000

/** One principal's, or one bridge's, way onto the record. */
export class Client {
  private readonly handling = new AsyncLocalStorage<Hex>()
  private readonly heartbeat: NodeJS.Timeout | undefined
  private readonly shortNames = new Set<string>()
  private isReceiving = false
  private closed: Promise<void> | undefined

  /** @internal */
  constructor(
    /** @internal */
    readonly runtime: Runtime,
    heartbeatMs: number | false = runtime.keepers.registry.network.heartbeatMs,
  ) {
    if (heartbeatMs !== false) this.heartbeat = setInterval(() => this.beat(), heartbeatMs).unref()
  }

  /** A new outbox needs the keepers to answer. One that has been used before opens without them. */
  static async open(options: ClientOptions): Promise<Client> {
    return new Client(await Runtime.open(options), options.heartbeatMs)
  }

  get name(): string {
    return this.runtime.outbox.author.name
  }

  /** The id that a first command cites; null if the principal's keeper has given it no mandate. */
  get mandate(): Hex | null {
    return this.runtime.keepers.mandate
  }

  /** How many messages are signed and not yet sealed. */
  get unsealed(): number {
    return this.runtime.outbox.parcels.size
  }

  /** Signs the message and returns at once. Writing and delivery go on in the background. */
  send(message: Outgoing): Sent {
    const { outbox, keepers, courier } = this.runtime
    if (this.closed || keepers.closing.aborted)
      throw outbox.store.failure ?? new InputError('closed', 'the client is closed')
    const earlier = message.key === undefined ? undefined : outbox.keys.get(message.key)
    if (earlier !== undefined) return this.follow(outbox.currentId(earlier))
    const parcel = outbox.sign(draftOf(message, this.runtime, this.handling.getStore()), message.time ?? Date.now())
    if (message.key !== undefined) outbox.keys.remember(message.key, parcel.id)
    if (message.subject === undefined) for (const name of listed(message.to)) this.warnIfShort(name)
    this.heartbeat?.refresh()
    courier.changed.raise()
    return this.sentOf(parcel)
  }

  /**
   * Acknowledges each message as it arrives, and hands them over one at a time. What the handler sends cites the
   * message. One whose handler had not returned before a crash is handed over again in the next run.
   * Resolves when the client closes, and rejects if the handler throws.
   */
  async receive(handler: Handler): Promise<void> {
    if (this.isReceiving) throw new InputError('receiving', 'the client has a handler already')
    this.isReceiving = true
    try {
      while (!this.isClosing) {
        const messages = await this.inbox(Number.POSITIVE_INFINITY)
        if (!this.isClosing) this.signReceipts(messages)
        for (const message of messages) {
          if (this.isClosing) return
          await this.handling.run(message.id, handler, message)
          if (!this.runtime.keepers.closing.aborted) this.runtime.inbox.finish(message)
        }
      }
    } finally {
      this.isReceiving = false
    }
  }

  /** The messages that have arrived and are not yet acknowledged. Waits up to `waitMs` for the first. */
  async inbox(waitMs = 0): Promise<Received[]> {
    const { inbox } = this.runtime
    inbox.listen()
    await inbox.changed.until(() => inbox.waiting.size > 0, waitMs)
    return [...inbox.waiting.values()]
  }

  /** Signs receipts for messages that `inbox` gave, and takes them out of it. To do so twice adds nothing. */
  acknowledge(ids: readonly Hex[]): Sent[] {
    const { inbox } = this.runtime
    const unknown = ids.find((id) => !inbox.waiting.has(id) && !inbox.wasHandled(id))
    if (unknown) throw new InputError('not-received', `${unknown} is not in the inbox of ${this.name}`)
    const messages = [...new Set(ids)].flatMap((id) => inbox.waiting.get(id) ?? [])
    const receipts = this.signReceipts(messages)
    for (const message of messages) inbox.finish(message)
    return receipts
  }

  /** Fetches and checks the proof that a message is sealed. */
  proof(id: Hex): Promise<Proof> {
    const { keepers, outbox } = this.runtime
    return keepers.first((link) => keepers.prove(outbox.currentId(id), link))
  }

  /** Waits until all sent so far is sealed. Throws if the time runs out, or any was refused since the last. */
  async flush(timeoutMs?: number): Promise<void> {
    const { outbox, courier } = this.runtime
    const parcels = [...outbox.parcels.values()]
    let done = 0
    const isDone = (): boolean => {
      while (done < parcels.length && !outbox.parcels.has((parcels[done] as Parcel).id)) done++
      return done === parcels.length
    }
    if (!(await courier.changed.until(isDone, timeoutMs))) throw outbox.store.failure ?? this.leftOver()
    const { refusal } = outbox
    outbox.refusal = undefined
    if (refusal) throw refusal
  }

  /** Waits up to `waitMs` for the seals. What is then unsealed stays in the outbox, and the next run delivers it. */
  close(waitMs = CLOSE_WAIT_MS): Promise<void> {
    const { outbox, courier } = this.runtime
    clearInterval(this.heartbeat)
    this.closed ??= courier.changed
      .until(() => outbox.parcels.size === 0, waitMs)
      .then(() => this.runtime.close())
      .finally(() => {
        const error = this.leftOver()
        for (const parcel of outbox.parcels.values()) parcel.fail(error)
      })
    return this.closed
  }

  private get isClosing(): boolean {
    return this.closed !== undefined || this.runtime.keepers.closing.aborted
  }

  private signReceipts(messages: readonly Received[]): Sent[] {
    const { keys } = this.runtime.outbox
    const keyOf = (id: Hex): string => `\0receipt ${id}`
    const ids = messages.filter(({ id, kind }) => kind !== 'receipt' && !keys.get(keyOf(id))).map(({ id }) => id)
    const receipts: Sent[] = []
    while (ids.length > 0) {
      const cites = ids.splice(0, LIMITS.citations)
      const receipt = this.send({ kind: 'receipt', cites })
      for (const id of cites) keys.remember(keyOf(id), receipt.id)
      receipts.push(receipt)
    }
    return receipts
  }

  /** A bridge may attest for a principal of any name, so a name that no member has cannot be refused. */
  private warnIfShort(name: string): void {
    if (name.includes('/') || this.shortNames.has(name)) return
    const { keepers } = this.runtime
    const meant = `${stakeholderOf(this.name)}/${name}`
    if (keepers.registry.members.ever(meant).length === 0) return
    this.shortNames.add(name)
    keepers.report(new InputError('short-name', `a message to ${name} does not reach ${meant}. Give the full name.`))
  }

  private beat(): void {
    try {
      this.send({ kind: 'heartbeat' })
    } catch (error) {
      this.runtime.keepers.report(error)
    }
  }

  private sentOf(parcel: Parcel): Sent {
    return {
      id: parcel.id,
      stored: this.runtime.outbox.store.synced(),
      get accepted() {
        return parcel.accepted.promise
      },
      get sealed() {
        return parcel.sealed.promise
      },
    }
  }

  /** A message of an earlier `send`, or of an earlier run. */
  private follow(id: Hex): Sent {
    const { outbox } = this.runtime
    const parcel = outbox.parcels.get(id)
    if (parcel) return this.sentOf(parcel)
    const refusal = outbox.refusals.get(id)
    if (refusal) throw new InputError(refusal.code, refusal.message)
    const prove = (): Promise<Proof> => this.proof(id)
    return {
      id,
      stored: Promise.resolve(),
      accepted: Promise.resolve(),
      get sealed() {
        return prove()
      },
    }
  }

  private leftOver(): UnreachableError {
    const { folder } = this.runtime.outbox.store
    return new UnreachableError(
      'not-sealed',
      `${this.unsealed} of the messages are not sealed yet. They stay in ${folder}.`,
    )
  }
}
