import { sha256 as portableSha256 } from '@noble/hashes/sha2.js'
import { type Hex, joinBytes, toHex, toUtf8 } from '../encoding/bytes.js'
import { nodeCrypto } from './native.js'

const nativeHash = nodeCrypto()?.hash

export function sha256(bytes: Uint8Array): Uint8Array {
  if (!nativeHash) return portableSha256(bytes)
  const digest = nativeHash('sha256', bytes, 'buffer')
  return new Uint8Array(digest.buffer, digest.byteOffset, 32)
}

export function sha256Hex(bytes: Uint8Array): Hex {
  return nativeHash ? nativeHash('sha256', bytes, 'hex') : toHex(portableSha256(bytes))
}

/**
 * Returns a function that puts `audita/<name>/v1\n` before bytes. All that is signed or named by hash has a
 * domain of its own, so that a signature on one kind of thing never passes for another.
 */
export function domain(name: string): (bytes: Uint8Array) => Uint8Array {
  const tag = toUtf8(`audita/${name}/v1\n`)
  return (bytes) => joinBytes([tag, bytes])
}
