// A store says whose it is. A keeper on another's store would take that keeper's votes for its own.
import { equalBytes, toUtf8 } from '../../protocol/encoding/bytes.js'
import { InputError } from '../../protocol/errors.js'
import type { Network } from '../../protocol/registry/founding.js'
import type { Storage } from '../ports.js'
import { KEYS } from './keys.js'

export interface Owner {
  readonly network: Network
  readonly name: string
}

export function encodeOwner({ network, name }: Owner): Uint8Array {
  return toUtf8(`${network.id} ${name}`)
}

/** With no name, any keeper of the network will do. */
export function checkOwner(
  found: Uint8Array,
  { network, name }: Pick<Owner, 'network'> & Partial<Owner>,
  what: string,
): void {
  const [id, keeper = ''] = new TextDecoder().decode(found).split(' ')
  if (id !== network.id) {
    throw new InputError(
      'wrong-network',
      `${what} belongs to another network; give the founding file that it was made with`,
    )
  }
  if (name !== undefined && !equalBytes(found, encodeOwner({ network, name }))) {
    throw new InputError(
      'wrong-keeper',
      `${what} is that of keeper ${JSON.stringify(keeper)}, and the key that of ${name}`,
    )
  }
}

export function checkWhole(storage: Pick<Storage, 'get'>): void {
  if (storage.get(KEYS.restoring)) {
    throw new InputError('half-restored', 'a restore into this store did not finish; run `audita restore` again')
  }
}
