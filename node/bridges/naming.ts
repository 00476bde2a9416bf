// Under which name a bridge attests for an agent or a vehicle. A name under the bridge's own stakeholder binds that
// stakeholder, so only the bridge's operator can bring one about, and never the traffic.
import { sha256Hex } from '../../protocol/crypto/hash.js'
import { toUtf8 } from '../../protocol/encoding/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { isLabel, LABEL_RULE, stakeholderOf } from '../../protocol/record/names.js'

export interface NamingOptions {
  /** All that the bridge sees belongs to its own stakeholder. */
  readonly own?: boolean
  /** Each `SEEN=PRINCIPAL`. */
  readonly rename?: readonly string[]
}

export type Naming = (seen: string) => string

/** Leaves room for a stakeholder's name in a label. */
const NAME_CHARACTERS = 90

export function namingOf(bridge: string, { own = false, rename: pairs = [] }: NamingOptions): Naming {
  const chosen = new Map(pairs.map(readPair))
  const prefix = own ? `${stakeholderOf(bridge)}/` : ''
  return (seen) => chosen.get(seen) ?? prefix + labelOf(seen, /[/\p{Cc}]/gu)
}

/** A name that had to change ends in a hash of what it was, so that two never become one. */
export function labelOf(text: string, unwanted = /\p{Cc}/gu): string {
  const label = text.replace(unwanted, '_').slice(0, NAME_CHARACTERS).toWellFormed()
  if (label === text && text !== '') return text
  return `${label.slice(0, NAME_CHARACTERS - 9).toWellFormed()}~${sha256Hex(toUtf8(text)).slice(0, 8)}`
}

function readPair(pair: string): [string, string] {
  const cut = pair.lastIndexOf('=')
  const principal = pair.slice(cut + 1)
  if (cut > 0 && isLabel(principal)) return [pair.slice(0, cut), principal]
  throw new InputError('usage', `--rename ${pair}: write SEEN=PRINCIPAL, where the principal is ${LABEL_RULE}`)
}
