import { type SignatureCheck, verifyEach } from '../../protocol/crypto/signature.js'

/** One answer for each check, in order. Several batches are in flight at once, so threads can share them. */
export type VerifyBatch = (checks: readonly SignatureCheck[]) => Promise<readonly boolean[]>

export const verifyInThread: VerifyBatch = async (checks) => verifyEach(checks)
