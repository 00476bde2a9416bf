// An author's stream: its last place, and every message that is signed and not yet sealed.
import type { Identity } from '../../../protocol/crypto/signature.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { InputError } from '../../../protocol/errors.js'
import { decodeMessage, signMessage } from '../../../protocol/record/message.js'
import {
  type Draft,
  type SignedDraft,
  STREAM_START,
  type StreamPosition,
  signNext,
} from '../../../protocol/record/stream.js'
import type { Submission } from '../../../protocol/record/submission.js'
import { CLIENT_LIMITS } from '../limits.js'
import { Parcel } from './parcel.js'
import type { Store } from './store.js'
import type { Table } from './table.js'

interface Refusal extends Submission {
  readonly code: string
  readonly message: string
}

export class Outbox {
  /** In the order of the stream. */
  readonly parcels = new Map<Hex, Parcel>()
  /** The id of each message that was sent with a key. */
  readonly keys: Table<Hex>
  readonly refusals: Table<Refusal>
  /** The first refusal since this was last cleared. */
  refusal: InputError | undefined
  private readonly messages: Table<Submission>
  private readonly stream: Table<StreamPosition>
  /** The new id of each message that a leap has signed again. */
  private readonly renamed: Table<Hex>
  private bytes = 0

  constructor(
    readonly store: Store,
    readonly author: Identity,
  ) {
    this.claim(store.table('owner'))
    this.keys = store.table('keys')
    this.refusals = store.table('refusals')
    this.messages = store.table('messages')
    this.stream = store.table('stream')
    this.renamed = store.table('renamed')
    this.restore(store.table('owner'))
  }

  get position(): StreamPosition {
    return this.stream.get('last') ?? STREAM_START
  }

  /** Whoever was given a message's id before a leap may go on using it. */
  currentId(id: Hex): Hex {
    const later = this.renamed.get(id)
    return later === undefined ? id : this.currentId(later)
  }

  hasRoomFor(messages: number, bytes: number): boolean {
    const { outboxMessages, outboxBytes } = CLIENT_LIMITS
    return this.parcels.size + messages <= outboxMessages && this.bytes + bytes <= outboxBytes
  }

  /** The message must not leave before the journal is synced: a crash would then free its place for another. */
  sign(draft: Draft, time: number): Parcel {
    if (this.store.failure) throw this.store.failure
    if (!this.hasRoomFor(1, 0)) {
      throw new InputError('outbox-full', `${this.store.folder} is full of messages that no keeper has sealed`)
    }
    return this.hold(new Parcel(this.signNext(draft, time)))
  }

  seal(parcel: Parcel, index: number): void {
    if (this.release(parcel)) parcel.seal(index)
  }

  /** The message stays in the outbox's table of refusals, and its place in the stream stays empty. */
  refuse(parcel: Parcel, error: InputError): void {
    if (!this.release(parcel)) return
    const { code, message } = error
    this.refusal ??= error
    const { body, payload } = parcel.signed
    this.refusals.remember(parcel.id, { code, message, body, payload }, CLIENT_LIMITS.keptRefusals)
    parcel.fail(error)
  }

  /** Leaves the next place empty, which tells an auditor that the author cannot account for this stretch. */
  skipPlace(): void {
    this.stream.set('last', { ...this.position, seq: this.position.seq + 1 })
  }

  /** Goes on from a later place. The messages after `seq`, none of which may have left, are signed again there. */
  leap(to: StreamPosition, seq: number): void {
    const moved = [...this.parcels.values()].filter(({ signed }) => signed.message.seq > seq)
    this.stream.set('last', to)
    for (const parcel of moved) {
      const { id, time } = parcel.signed.message
      this.release(parcel)
      parcel.signed = this.signNext(draftIn(parcel.signed), time)
      this.renamed.remember(id, this.hold(parcel).id)
    }
  }

  /** After a rotation the keepers take only the new key. An id leaves out the signature, so each message keeps its own. */
  private restore(owner: Table<string>): void {
    const { signer } = this.author
    const isRotated = owner.get('key') !== signer.publicKey
    if (isRotated) owner.set('key', signer.publicKey)
    for (const [id, { body, payload }] of this.messages.entries()) {
      const message = isRotated ? signMessage(decodeMessage(body), signer) : decodeMessage(body)
      if (isRotated) this.messages.set(id, { body: message.bytes, payload })
      this.hold(new Parcel({ message, body: message.bytes, payload }))
    }
  }

  private signNext(draft: Draft, time: number): SignedDraft {
    const current = (ids?: readonly Hex[]): Hex[] | undefined => ids?.map((id) => this.currentId(id))
    const links = this.renamed.size > 0 && { cites: current(draft.cites), inferred: current(draft.inferred) }
    const signed = signNext(this.author, this.position, links ? { ...draft, ...links } : draft, time)
    const { message, body, payload } = signed
    this.stream.set('last', { seq: message.seq, time: message.time })
    this.messages.set(message.id, { body, payload })
    return signed
  }

  private hold(parcel: Parcel): Parcel {
    this.parcels.set(parcel.id, parcel)
    this.bytes += parcel.bytes
    return parcel
  }

  private release(parcel: Parcel): boolean {
    if (!this.parcels.delete(parcel.id)) return false
    this.messages.delete(parcel.id)
    this.bytes -= parcel.bytes
    return true
  }

  private claim(owner: Table<string>): void {
    for (const field of ['network', 'name'] as const) {
      const recorded = owner.get(field)
      if (recorded === undefined) owner.set(field, this.author[field])
      else if (recorded !== this.author[field]) {
        const whose = field === 'name' ? recorded : 'another network'
        throw new InputError('wrong-outbox', `${this.store.folder} is the outbox of ${whose}. Name another folder.`)
      }
    }
  }
}

function draftIn({ message, payload }: SignedDraft): Draft {
  const { kind, to, cites, inferred, needs, effect, seed, model, subject } = message
  const fields = Object.entries({ kind, to, cites, inferred, needs, effect, seed, model, subject, payload })
  return Object.fromEntries(fields.filter(([, value]) => value !== null)) as unknown as Draft
}
