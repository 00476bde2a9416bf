import type { Hex } from '../encoding/bytes.js'

/** The sealed registry message that made a change. */
export interface Enactment {
  readonly index: number
  readonly id: Hex
  readonly epoch: number
  readonly sealedAt: number
  readonly by: string
  /** The keepers that stood behind it, the one that enacted it included. */
  readonly endorsers: readonly string[]
}

/** A value with the change that set it. It holds from the epoch after that change's. */
export interface Term<T> {
  readonly value: T
  readonly since: Enactment
}

/** Stands for "after all that is sealed so far" where an epoch is asked for. */
export const LATEST = Number.POSITIVE_INFINITY

/** Named values over time. Nothing is overwritten, so old history is checked as things stood then. */
export class History<T> {
  private readonly terms = new Map<string, Term<T | null>[]>()

  /** @internal Null ends the name's term. Returns the way to take the change back. */
  set(name: string, value: T | null, since: Enactment): () => void {
    const terms = this.terms.get(name) ?? []
    this.terms.set(name, terms)
    terms.push({ value, since })
    return () => {
      terms.pop()
      if (terms.length === 0) this.terms.delete(name)
    }
  }

  at(name: string, epoch: number): Term<T> | undefined {
    const term = this.terms.get(name)?.findLast(({ since }) => since.epoch < epoch)
    return term && term.value !== null ? (term as Term<T>) : undefined
  }

  /** In the order in which the names first appeared. */
  allAt(epoch: number): Map<string, Term<T>> {
    const inForce = new Map<string, Term<T>>()
    for (const name of this.terms.keys()) {
      const term = this.at(name, epoch)
      if (term) inForce.set(name, term)
    }
    return inForce
  }

  names(): string[] {
    return [...this.terms.keys()]
  }

  ever(name: string): Term<T>[] {
    return (this.terms.get(name) ?? []).filter((term): term is Term<T> => term.value !== null)
  }
}
