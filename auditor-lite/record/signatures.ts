import { verifySignature } from '../../protocol/crypto/signature.js'
import type { Hex } from '../../protocol/encoding/bytes.js'

export interface SignatureCheck {
  readonly key: Hex
  readonly signature: Uint8Array
  readonly signed: Uint8Array
}

/** One answer for each check, in order. Several batches are in flight at once, so threads can share them. */
export type VerifyBatch = (checks: readonly SignatureCheck[]) => Promise<readonly boolean[]>

export const verifyInThread: VerifyBatch = async (checks) =>
  checks.map(({ key, signature, signed }) => verifySignature(key, signature, signed))
