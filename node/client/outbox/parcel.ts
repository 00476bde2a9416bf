import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { AuditaError } from '../../../protocol/errors.js'
import type { SignedDraft } from '../../../protocol/record/stream.js'

export interface Sealed {
  readonly id: Hex
  /** Where the message stands in the log. */
  readonly index: number
}

/** A message on its way. None of the promises needs to be awaited. */
export interface Sent {
  readonly id: Hex
  /** It is on this machine's disk, and a later run will deliver it if this one does not. */
  readonly stored: Promise<void>
  /** A keeper has it on its disk, and has signed a promise to see it sealed. */
  readonly accepted: Promise<void>
  /** A quorum of keepers has cosigned it into the log. */
  readonly sealed: Promise<Sealed>
}

/** Makes its promise only when asked, so that a failure which nobody awaits is no unhandled rejection. */
class Milestone<T> {
  private outcome: { value: T } | { error: AuditaError } | undefined
  private made: Promise<T> | undefined
  private wake: (() => void) | undefined

  get promise(): Promise<T> {
    this.made ??= new Promise<T>((resolve, reject) => {
      this.wake = () =>
        this.outcome && ('value' in this.outcome ? resolve(this.outcome.value) : reject(this.outcome.error))
      this.wake()
    })
    return this.made
  }

  settle(outcome: { value: T } | { error: AuditaError }): void {
    this.outcome ??= outcome
    this.wake?.()
  }
}

/** A signed message in the outbox, with how far its delivery has come in this run. */
export class Parcel {
  readonly accepted = new Milestone<void>()
  readonly sealed = new Milestone<Sealed>()
  /** When a keeper last promised to seal it. */
  promisedAt = 0
  wasAccepted = false
  /** Where it stands in the log, once it is sealed. */
  index: number | undefined
  /** The keepers that have refused it, each with whether it did so for good. */
  refusals: Map<string, boolean> | undefined

  constructor(public signed: SignedDraft) {}

  get id(): Hex {
    return this.signed.message.id
  }

  get bytes(): number {
    return this.signed.body.length + (this.signed.payload?.length ?? 0)
  }

  accept(): void {
    this.refusals = undefined
    this.wasAccepted = true
    this.accepted.settle({ value: undefined })
  }

  seal(index: number): void {
    this.accept()
    this.index = index
    this.sealed.settle({ value: { id: this.id, index } })
  }

  fail(error: AuditaError): void {
    this.accepted.settle({ error })
    this.sealed.settle({ error })
  }
}
