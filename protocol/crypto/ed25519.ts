// Three libraries that can do the curve arithmetic. Alone they disagree on odd signatures;
// behind the checks of signature.ts they give one answer.
import { ed25519 } from '@noble/curves/ed25519.js'
import { fromHex, joinBytes } from '../encoding/bytes.js'
import { loadSodium, nodeCrypto } from './native.js'

export type Check = (signature: Uint8Array, bytes: Uint8Array) => boolean

export interface Ed25519 {
  readonly name: string
  keyPair(seed: Uint8Array): { publicKey: Uint8Array; sign(bytes: Uint8Array): Uint8Array }
  /** The cofactorless equation, for a key that is already known to be of prime order. */
  checker(publicKey: Uint8Array): Check
}

export const portableEd25519: Ed25519 = {
  name: '@noble/curves',
  keyPair: (seed) => ({ publicKey: ed25519.getPublicKey(seed), sign: (bytes) => ed25519.sign(bytes, seed) }),
  checker: (publicKey) => (signature, bytes) => {
    try {
      // noble's equation is cofactored. With a key and an R that are both torsion-free, the two equations agree.
      return (
        ed25519.verify(signature, bytes, publicKey, { zip215: false }) &&
        ed25519.Point.fromBytes(signature.subarray(0, 32)).isTorsionFree()
      )
    } catch {
      return false
    }
  },
}

export function sodiumEd25519(): Ed25519 | undefined {
  const sodium = loadSodium()
  if (!sodium) return undefined
  return {
    name: 'sodium-native',
    keyPair(seed) {
      const publicKey = new Uint8Array(32)
      const secretKey = new Uint8Array(64)
      sodium.crypto_sign_seed_keypair(publicKey, secretKey, seed)
      const sign = (bytes: Uint8Array): Uint8Array => {
        const signature = new Uint8Array(64)
        sodium.crypto_sign_detached(signature, bytes, secretKey)
        return signature
      }
      return { publicKey, sign }
    },
    checker: (publicKey) => (signature, bytes) => sodium.crypto_sign_verify_detached(signature, bytes, publicKey),
  }
}

// RFC 8410: the DER that goes before a raw seed and before a raw public key.
const PKCS8_PREFIX = '302e020100300506032b657004220420'
const SPKI_PREFIX = '302a300506032b6570032100'

export function opensslEd25519(): Ed25519 | undefined {
  const crypto = nodeCrypto()
  if (!crypto) return undefined
  const der = (prefix: string, raw: Uint8Array): Buffer => Buffer.from(joinBytes([fromHex(prefix), raw]))
  return {
    name: 'node:crypto',
    keyPair(seed) {
      const key = crypto.createPrivateKey({ key: der(PKCS8_PREFIX, seed), format: 'der', type: 'pkcs8' })
      const spki = crypto.createPublicKey(key).export({ format: 'der', type: 'spki' })
      return {
        publicKey: new Uint8Array(spki.subarray(-32)),
        sign: (bytes) => new Uint8Array(crypto.sign(null, bytes, key)),
      }
    },
    checker(publicKey) {
      const key = crypto.createPublicKey({ key: der(SPKI_PREFIX, publicKey), format: 'der', type: 'spki' })
      return (signature, bytes) => crypto.verify(null, bytes, key, signature)
    },
  }
}

let fastest: Ed25519 | undefined

export function fastestEd25519(): Ed25519 {
  fastest ??= sodiumEd25519() ?? opensslEd25519() ?? portableEd25519
  return fastest
}
