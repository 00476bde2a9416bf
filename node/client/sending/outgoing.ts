import type { Hex } from '../../../protocol/encoding/bytes.js'
import { malformed, readInteger, readText } from '../../../protocol/encoding/fields.js'
import type { Value } from '../../../protocol/encoding/value.js'
import { InputError } from '../../../protocol/errors.js'
import { LIMITS } from '../../../protocol/limits.js'
import { encryptPayload } from '../../../protocol/record/encryption.js'
import type { Effect } from '../../../protocol/record/message.js'
import { stakeholderOf } from '../../../protocol/record/names.js'
import type { Draft } from '../../../protocol/record/stream.js'
import { LATEST } from '../../../protocol/registry/history.js'
import { CLIENT_LIMITS } from '../limits.js'
import type { Runtime } from '../runtime.js'

/** What an author has to say. Wherever a list is taken, one item may stand for a list of one. */
export interface Outgoing {
  /** The default is `command`. */
  readonly kind?: 'command' | 'report' | 'receipt' | 'heartbeat'
  /** The recipients, by their full names, such as `vendor-a/agv-2`. */
  readonly to?: string | readonly string[]
  /** The ids of the messages that it acts on. A command that cites nothing cites the mandate. */
  readonly cites?: Hex | readonly Hex[]
  /** How many of the citations the author needed. The default is `all`. */
  readonly needs?: 'all' | 'any' | number
  /** What a command commits an actuator to, or what a report saw there. It can be neither encrypted nor erased. */
  readonly effect?: Effect
  readonly payload?: Value
  /** The model and the seed that a replay needs. */
  readonly model?: string
  readonly seed?: number
  /** Only for a bridge: whom it attests the message for. */
  readonly subject?: string
  /** Only for a bridge: those of `cites` that it inferred, and did not see stated. */
  readonly inferred?: Hex | readonly Hex[]
  /** The claimed time, in milliseconds since 1970, if it is not now. It is raised to that of the message before. */
  readonly time?: number
  /** A second `send` with the same key, in this run or a later one, signs nothing and follows the first. */
  readonly key?: string
  /** Encrypts the payload, so that only these members or keepers, the recipients and the author can read it. */
  readonly readers?: string | readonly string[]
}

const FIELDS: ReadonlySet<string> = new Set<keyof Outgoing>([
  ...(['kind', 'to', 'cites', 'needs', 'effect', 'payload', 'model', 'seed'] as const),
  ...(['subject', 'inferred', 'time', 'key', 'readers'] as const),
])

/** Refuses what every keeper would, since a refused message leaves a gap in its author's stream. */
export function draftOf(message: Outgoing, runtime: Runtime, handling?: Hex): Draft {
  checkFields(message)
  const { kind = 'command', subject } = message
  const { name } = runtime.outbox.author
  if (subject !== undefined && runtime.keepers.registry.members.at(name, LATEST)?.value.role === 'principal') {
    throw new InputError('not-allowed', `${name} is not enrolled as a bridge, and may sign only for itself`)
  }
  const isAct = kind === 'command' || kind === 'report'
  const cites = [...(isAct && handling ? [handling] : []), ...listed(message.cites)]
  if (kind === 'command' && cites.length === 0) cites.push(mandateOf(runtime))
  const payload = payloadOf(message, runtime)
  return { ...message, kind, to: listed(message.to), cites, inferred: listed(message.inferred), payload }
}

export function listed(given: string | readonly string[] = []): readonly string[] {
  return typeof given === 'string' ? [given] : given
}

/** Plain JavaScript has no types to catch these, and a misspelt field would be left off the record unseen. */
function checkFields(message: Outgoing): void {
  const { time, key, payload } = message
  const stray = Object.keys(message).find((field) => !FIELDS.has(field))
  if (stray !== undefined) {
    throw new InputError('malformed', `${stray} is not a field of a message. Your own data goes in payload.`)
  }
  if (payload instanceof Uint8Array) throw malformed('the payload', 'a JSON value; write bytes as base64 text')
  const latest = Date.now() + CLIENT_LIMITS.aheadMs
  if (time !== undefined && readInteger(time, 'the time, in milliseconds since 1970,', 0, LIMITS.time) > latest) {
    throw new InputError('future-time', `the time ${new Date(time).toISOString()} is still to come`)
  }
  if (key !== undefined && (readText(key, 'the key').length > CLIENT_LIMITS.keyCharacters || !key.isWellFormed())) {
    throw new InputError('too-large', `a key is limited to ${CLIENT_LIMITS.keyCharacters} well-formed characters`)
  }
}

function payloadOf({ payload, readers, to }: Outgoing, runtime: Runtime): Value | Uint8Array | undefined {
  if (readers === undefined || payload === undefined) return payload
  const { name: author, signer } = runtime.outbox.author
  const keys = new Map([[author, signer.publicKey]])
  for (const name of [...listed(readers), ...listed(to)]) {
    const key = keys.get(name) ?? keyOf(name, runtime)
    if (key) keys.set(name, key)
    else if (listed(readers).includes(name))
      throw new InputError('unknown-reader', `the reader ${name} is not enrolled`)
  }
  const holders = [...keys].map(([name, key]) => ({ name, key }))
  return encryptPayload(payload, author, holders)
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
