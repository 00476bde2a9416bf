import type { Hex } from '../../../protocol/encoding/bytes.js'
import { readInteger } from '../../../protocol/encoding/fields.js'
import type { Value } from '../../../protocol/encoding/value.js'
import { InputError } from '../../../protocol/errors.js'
import { LIMITS } from '../../../protocol/limits.js'
import { encryptPayload } from '../../../protocol/record/encryption.js'
import { stakeholderOf } from '../../../protocol/record/names.js'
import type { Draft } from '../../../protocol/record/stream.js'
import { LATEST } from '../../../protocol/registry/history.js'
import { CLIENT_LIMITS } from '../limits.js'
import type { Runtime } from '../runtime.js'

export interface Outgoing extends Omit<Draft, 'kind'> {
  /** The default is `command`. */
  readonly kind?: Draft['kind']
  /** The claimed time, in milliseconds since 1970, if it is not now. It is raised to that of the message before. */
  readonly time?: number
  /** A second `send` with the same key, in this run or a later one, signs nothing and follows the first. */
  readonly key?: string
  /** Encrypts the payload, so that only these members or keepers, the recipients and the author can read it. */
  readonly readers?: readonly string[]
}

/** Refuses what every keeper would, since a refused message leaves a gap in its author's stream. */
export function draftOf(message: Outgoing, runtime: Runtime, handling?: Hex): Draft {
  const { outbox, keepers } = runtime
  const { kind = 'command', time, key, subject } = message
  const { name } = outbox.author
  if (time !== undefined && readInteger(time, 'the time', 0, LIMITS.time) > Date.now() + CLIENT_LIMITS.aheadMs) {
    throw new InputError('future-time', `the time ${new Date(time).toISOString()} is still to come`)
  }
  if (key !== undefined && (key.length > CLIENT_LIMITS.keyCharacters || !key.isWellFormed())) {
    throw new InputError('too-large', `a key is limited to ${CLIENT_LIMITS.keyCharacters} well-formed characters`)
  }
  if (subject !== undefined && keepers.registry.members.at(name, LATEST)?.value.role === 'principal') {
    throw new InputError('not-allowed', `${name} is not enrolled as a bridge, and may sign only for itself`)
  }
  const isAct = kind === 'command' || kind === 'report'
  const cites = [...(isAct && handling ? [handling] : []), ...(message.cites ?? [])]
  if (kind === 'command' && cites.length === 0) cites.push(mandateOf(runtime))
  return { ...message, kind, cites, payload: payloadOf(message, runtime) }
}

function payloadOf({ payload, readers, to = [] }: Outgoing, runtime: Runtime): Value | Uint8Array | undefined {
  if (payload instanceof Uint8Array) return payload
  if (readers === undefined || payload === undefined) return payload
  const { name: author, signer } = runtime.outbox.author
  const keys = new Map([[author, signer.publicKey]])
  for (const name of [...readers, ...to]) {
    const key = keys.get(name) ?? keyOf(name, runtime)
    if (key) keys.set(name, key)
    else if (readers.includes(name)) throw new InputError('unknown-reader', `the reader ${name} is not enrolled`)
  }
  return encryptPayload(
    payload,
    author,
    [...keys].map(([name, key]) => ({ name, key })),
  )
}

/** The outbox remembers each reader's key for a start at which no keeper answers. */
function keyOf(name: string, { outbox, keepers: { registry } }: Runtime): Hex | undefined {
  const remembered = outbox.store.table<Hex>('readers')
  if (registry.head === 0) return remembered.get(name)
  const key = (registry.members.at(name, LATEST) ?? registry.keepers.at(name, LATEST))?.value.key
  if (key === undefined) remembered.delete(name)
  else if (key !== remembered.get(name)) remembered.set(name, key)
  return key
}

export function mandateOf({ outbox, keepers }: Runtime): Hex {
  if (keepers.mandate) return keepers.mandate
  const { name } = outbox.author
  const mend = `Keeper ${stakeholderOf(name)} gives it one with \`audita registry mandate\`.`
  throw new InputError('no-citation', `a command must cite something, and ${name} has no mandate to cite. ${mend}`)
}
