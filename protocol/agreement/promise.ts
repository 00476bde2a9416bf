// A keeper's word that it holds messages on its disk and will see them sealed: the statement
// [network, keeper, time, ids, signature]. One signature covers a whole batch.
import { type Identity, verifySignature } from '../crypto/signature.js'
import { statementFormat } from '../crypto/statement.js'
import { fromHex, type Hex } from '../encoding/bytes.js'
import { readHash, readInteger, readList } from '../encoding/fields.js'
import { IntegrityError } from '../errors.js'
import { BATCH_LIMITS } from '../record/submission.js'
import type { Card } from '../registry/founding.js'

export interface KeeperPromise {
  readonly keeper: string
  readonly time: number
  readonly ids: readonly Hex[]
}

const format = statementFormat('promise', 4, 256 + 34 * BATCH_LIMITS.submissions)

export function signPromise(ids: readonly Hex[], { network, name, signer }: Identity, time: number): Uint8Array {
  return format.sign([fromHex(network), name, time, ids.map(fromHex)], signer)
}

export function checkPromise(bytes: Uint8Array, network: Hex, keeper: Pick<Card, 'name' | 'key'>): KeeperPromise {
  const { fields, signed, signature } = format.open(bytes)
  const isTheirs = readHash(fields[0], 'the network') === network && fields[1] === keeper.name
  if (!isTheirs || !verifySignature(keeper.key, signature, signed)) {
    throw new IntegrityError('bad-signature', `the promise is not signed by ${keeper.name} for this network`)
  }
  return {
    keeper: keeper.name,
    time: readInteger(fields[2], "the promise's time"),
    ids: readList(fields[3], 'the promised ids', BATCH_LIMITS.submissions).map((id) => readHash(id, 'a promised id')),
  }
}
