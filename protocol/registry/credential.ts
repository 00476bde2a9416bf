// A credential lets a member or a keeper read from one keeper for a short time: the statement
// [network, name, keeper, expires, signature], sent as `Authorization: Audita <base64>`.
// It names the keeper, so that the keeper which is shown it cannot use it at another.
import { type Identity, verifySignature } from '../crypto/signature.js'
import { statementFormat } from '../crypto/statement.js'
import { fromBase64, fromHex, toBase64 } from '../encoding/bytes.js'
import { readHash, readInteger, readText } from '../encoding/fields.js'
import { InputError } from '../errors.js'
import { stakeholderOf } from '../record/names.js'
import { LATEST } from './history.js'
import type { Member, Registry } from './registry.js'

export const CREDENTIAL_LIFETIME_MS = 300_000
const SCHEME = 'Audita '

const format = statementFormat('credential', 4, 512)

export interface Bearer {
  readonly name: string
  readonly role: Member['role'] | 'keeper'
}

/** The value of an Authorization header. */
export function signCredential({ network, name, signer }: Identity, keeper: string, now: number): string {
  return SCHEME + toBase64(format.sign([fromHex(network), name, keeper, now + CREDENTIAL_LIFETIME_MS], signer))
}

export function checkCredential(header: string, registry: Registry, keeper: string, now: number): Bearer {
  if (!header.startsWith(SCHEME)) throw refused(`does not begin with "${SCHEME}"`)
  const { fields, signed, signature } = format.open(fromBase64(header.slice(SCHEME.length), 'the credential'))
  const name = readText(fields[1], "the credential's name")
  const expires = readInteger(fields[3], "the credential's time")
  if (readHash(fields[0], 'the network') !== registry.network.id) throw refused('is for another network')
  if (fields[2] !== keeper) throw refused('is for another keeper')
  if (expires < now || expires > now + 2 * CREDENTIAL_LIFETIME_MS) throw refused('is out of date; check the clock')
  const card = registry.keepers.at(name, LATEST)?.value
  const holder = card ? { key: card.key, role: 'keeper' as const } : registry.members.at(name, LATEST)?.value
  if (!holder) throw refused(`is that of ${JSON.stringify(name)}, who is not enrolled`)
  if (!verifySignature(holder.key, signature, signed)) throw refused(`is not signed by the key of ${name}`)
  if (holder.role === 'reader' && !registry.keepers.at(stakeholderOf(name), LATEST)) {
    throw refused(`is that of a reader of ${stakeholderOf(name)}, which is no longer a keeper`)
  }
  return { name, role: holder.role }
}

function refused(reason: string): InputError {
  return new InputError('bad-credential', `the credential ${reason}`)
}
