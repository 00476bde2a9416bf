// Many messages that go into the outbox together or not at all, as the lines of a file must.
import { sha256Hex } from '../../../protocol/crypto/hash.js'
import { type Hex, toUtf8 } from '../../../protocol/encoding/bytes.js'
import { InputError } from '../../../protocol/errors.js'
import { signNext } from '../../../protocol/record/stream.js'
import type { Client } from '../client.js'
import type { Sent } from '../outbox/parcel.js'
import { draftOf, type Outgoing } from './outgoing.js'

export interface Planned {
  /** Names the item in an error. */
  readonly place: string
  /** @param idOf gives the id of an earlier item, by its position in the plan */
  message(idOf: (position: number) => Hex): Outgoing
}

/** Throws, with nothing signed, if any of the plan would be refused. */
export function sendAll(client: Client, plan: readonly Planned[]): Sent[] {
  rehearse(client, plan)
  const sent: Sent[] = []
  for (const item of plan) sent.push(client.send(item.message((position) => (sent[position] as Sent).id)))
  return sent
}

function rehearse({ runtime }: Client, plan: readonly Planned[]): void {
  const { outbox } = runtime
  // The real key signs nothing that is not going into the outbox.
  const understudy = { ...outbox.author, signer: { ...outbox.author.signer, sign: () => new Uint8Array(64) } }
  let last = outbox.position
  let bytes = 0
  for (const { place, message: make } of plan) {
    try {
      const message = make((position) => sha256Hex(toUtf8(String(position))))
      if (message.key !== undefined && outbox.keys.get(message.key)) continue
      if (message.time !== undefined && message.time < last.time) throw wentBack(last.time)
      const signed = signNext(understudy, last, draftOf(message, runtime), message.time ?? Date.now())
      last = signed.message
      bytes += signed.body.length + (signed.payload?.length ?? 0)
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.code, `${place}: ${error.message}`) : error
    }
  }
  if (!outbox.hasRoomFor(last.seq - outbox.position.seq, bytes)) {
    throw new InputError('outbox-full', `${outbox.store.folder} has no room for so much at once. Send it in parts.`)
  }
}

function wentBack(last: number): InputError {
  const mend = 'Leave it out, or keep it in the payload.'
  return new InputError(
    'time-goes-back',
    `the time is before that of the author's last message, ${new Date(last).toISOString()}. ${mend}`,
  )
}
