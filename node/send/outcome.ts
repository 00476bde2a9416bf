// How far the messages of a command came, told so that accepted is never taken for sealed.
import type { Hex } from '../../protocol/encoding/bytes.js'
import { AuditaError } from '../../protocol/errors.js'
import { EXIT } from '../cli/output.js'
import type { Client } from '../client/client.js'
import type { Sent } from '../client/outbox/parcel.js'

export type Stage = 'accepted' | 'sealed'

export interface Standing {
  readonly id: Hex
  /** `stored` is in the outbox only. */
  readonly status: 'stored' | Stage | 'refused'
  readonly index?: number
  readonly reason?: string
}

export type Tally = Record<Standing['status'], number>

/** Waits until the whole outbox has reached the stage, or until nothing has moved for `timeoutMs`. */
export async function standingsOf(
  client: Client,
  sent: readonly Sent[],
  stage: Stage,
  timeoutMs: number,
): Promise<Standing[]> {
  const { outbox, courier } = client.runtime
  const indexes = new Map<Hex, number>()
  for (const { id } of sent)
    outbox.parcels.get(id)?.sealed.promise.then(
      ({ index }) => indexes.set(id, index),
      () => undefined,
    )
  const left = (): number =>
    stage === 'sealed'
      ? outbox.parcels.size
      : [...outbox.parcels.values()].filter((parcel) => !parcel.wasAccepted).length
  await outbox.store.journal.synced()
  for (let before = left(); before > 0; before = left()) {
    if (!(await courier.changed.until(() => left() < before, timeoutMs))) break
  }
  await outbox.store.journal.synced()
  return sent.map(({ id }): Standing => {
    const parcel = outbox.parcels.get(id)
    if (parcel) return { id, status: parcel.wasAccepted ? 'accepted' : 'stored' }
    const refusal = outbox.refusals.get(id)
    return refusal
      ? { id, status: 'refused', reason: refusal.message }
      : { id, status: 'sealed', index: indexes.get(id) }
  })
}

export function tally(standings: readonly Standing[]): Tally {
  const counts = { sealed: 0, accepted: 0, stored: 0, refused: 0 }
  for (const { status } of standings) counts[status]++
  return counts
}

export function exitStatusOf({ accepted, stored, refused }: Tally, stage: Stage): number {
  if (refused > 0) return EXIT.badInput
  return stored > 0 || (stage === 'sealed' && accepted > 0) ? EXIT.unreachable : EXIT.success
}

export function tallyText({ sealed, accepted, stored, refused }: Tally, outbox: string): string {
  const parts = [`${sealed} sealed`]
  if (accepted > 0) parts.push(`${accepted} accepted by a keeper and not yet sealed`)
  if (stored > 0) parts.push(`${stored} signed and not yet taken by any keeper`)
  if (refused > 0) parts.push(`${refused} refused`)
  const kept = accepted + stored > 0 ? `\nWhat is not sealed stays in ${outbox}, and the next run delivers it.` : ''
  return `${parts.join(', ')}.${kept}`
}

/** Adds to an error in this work the word that no part of the input went out. */
export async function beforeSending<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work()
  } catch (error) {
    if (error instanceof AuditaError) error.message += '\nNothing was sent.'
    throw error
  }
}
