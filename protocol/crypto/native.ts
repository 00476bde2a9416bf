// Finds Node's fast primitives without importing them, so that the same modules load in a browser.
import type * as NodeCrypto from 'node:crypto'

export interface Sodium {
  crypto_sign_seed_keypair(publicKey: Uint8Array, secretKey: Uint8Array, seed: Uint8Array): void
  crypto_sign_detached(signature: Uint8Array, message: Uint8Array, secretKey: Uint8Array): void
  crypto_sign_verify_detached(signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean
}

export function nodeCrypto(): typeof NodeCrypto | undefined {
  return globalThis.process?.getBuiltinModule?.('node:crypto')
}

/** Absent in a browser, and on a platform for which sodium-native ships no binary. */
export function loadSodium(): Sodium | undefined {
  try {
    return globalThis.process?.getBuiltinModule?.('node:module').createRequire(import.meta.url)('sodium-native')
  } catch {
    return undefined
  }
}
