// The one signature rule. An Ed25519 signature is good when the key is canonical and of prime order,
// R is not of small order, S is reduced, and the cofactorless equation holds.
// Under any looser rule an author could sign so that some keepers accept and others refuse.
import { ed25519 } from '@noble/curves/ed25519.js'
import { randomBytes } from '@noble/hashes/utils.js'
import { fromHex, type Hex, isHex32, toHex } from '../encoding/bytes.js'
import { readBytes } from '../encoding/fields.js'
import { type Check, type Ed25519, fastestEd25519 } from './ed25519.js'

export interface Signer {
  readonly publicKey: Hex
  sign(bytes: Uint8Array): Uint8Array
}

/** A keeper or a member of one network, with its secret key. */
export interface Identity {
  readonly network: Hex
  readonly name: string
  readonly signer: Signer
}

export type Verify = (publicKey: Hex, signature: Uint8Array, bytes: Uint8Array) => boolean

export interface SignatureCheck {
  readonly key: Hex
  readonly signature: Uint8Array
  readonly signed: Uint8Array
}

/** Vetting a key costs as much as twenty signatures, so the answers are kept, up to this many. */
const REMEMBERED_KEYS = 50_000

export function randomSeed(): Uint8Array {
  return randomBytes(32)
}

export function signerFromSeed(seed: Uint8Array, library: Ed25519 = fastestEd25519()): Signer {
  const { publicKey, sign } = library.keyPair(readBytes(seed, 'a secret key', 32))
  return { publicKey: toHex(publicKey), sign }
}

const vetted = new Map<Hex, boolean>()

export function isGoodKey(publicKey: Hex): boolean {
  // Not remembered: a motion may give text of any length as a key.
  if (publicKey.length !== 64) return false
  return remember(vetted, publicKey, () => {
    if (!isHex32(publicKey)) return false
    try {
      const point = ed25519.Point.fromBytes(fromHex(publicKey))
      return !point.isSmallOrder() && point.isTorsionFree()
    } catch {
      return false
    }
  })
}

/** All of the rule but the equation and the range of S, which are the library's part. */
export function isCheckable(publicKey: Hex, signature: Uint8Array): boolean {
  return signature.length === 64 && !startsWithIdentity(signature) && isGoodKey(publicKey)
}

export function verifierOn(library: () => Ed25519): Verify {
  const checks = new Map<Hex, Check>()
  return (publicKey, signature, bytes) =>
    isCheckable(publicKey, signature) &&
    remember(checks, publicKey, () => library().checker(fromHex(publicKey)))(signature, bytes)
}

export const verifySignature: Verify = verifierOn(fastestEd25519)

export function verifyEach(checks: readonly SignatureCheck[]): boolean[] {
  return checks.map(({ key, signature, signed }) => verifySignature(key, signature, signed))
}

/** One answer for each check, in order. Several batches are in flight at once, so threads can share them. */
export type VerifyBatch = (checks: readonly SignatureCheck[]) => Promise<readonly boolean[]>

export const verifyInThread: VerifyBatch = async (checks) => verifyEach(checks)

// Under a key of prime order the cofactorless equation yields an R in the prime-order group, canonically
// encoded. The identity is the only such R of small order.
function startsWithIdentity(signature: Uint8Array): boolean {
  if (signature[0] !== 1) return false
  return signature.subarray(1, 32).every((byte) => byte === 0)
}

function remember<T>(cache: Map<Hex, T>, key: Hex, make: () => T): T {
  let value = cache.get(key)
  if (value === undefined) {
    if (cache.size >= REMEMBERED_KEYS) cache.clear()
    value = make()
    cache.set(key, value)
  }
  return value
}
