// What `audita send` and `audita import` wait for, and how they tell what came of it.
import { AuditaError } from '../../protocol/errors.js'
import type { RecordingOptions } from '../cli/open-client.js'
import { EXIT } from '../cli/output.js'
import type { Client } from '../client/client.js'
import type { Sent } from '../client/outbox/parcel.js'
import { type Standing, track } from '../client/sending/standing.js'

type Stage = 'accepted' | 'sealed'
type Tally = Record<Standing['status'], number>

export interface SendOptions extends RecordingOptions {
  readonly until: Stage
  /** In seconds. */
  readonly timeout: number
}

/** Waits until the whole outbox has reached the stage, or until nothing has moved for the time-out. */
export async function standingsOf(client: Client, sent: readonly Sent[], options: SendOptions): Promise<Standing[]> {
  const { outbox, courier } = client.runtime
  const trackers = sent.map(({ id }) => track(outbox, id))
  const left = (): number => {
    if (options.until === 'sealed') return outbox.parcels.size
    let unaccepted = 0
    for (const { wasAccepted } of outbox.parcels.values()) if (!wasAccepted) unaccepted++
    return unaccepted
  }
  for (let before = left(); before > 0; before = left()) {
    if (!(await courier.changed.until(() => left() < before, options.timeout * 1000))) break
  }
  await outbox.store.synced()
  return trackers.map((standing) => standing())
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
