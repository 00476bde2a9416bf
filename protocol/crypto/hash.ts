import { sha256 as portableSha256 } from '@noble/hashes/sha2.js'
import { type Hex, joinBytes, toHex, toUtf8 } from '../encoding/bytes.js'
import { nodeCrypto } from './native.js'

const nativeHash = nodeCrypto()?.hash

export function sha256(bytes: Uint8Array): Uint8Array {
  if (!nativeHash) return portableSha256(bytes)
  // Asking for text and copying it takes half the time of asking for a Buffer, which is made outside the heap.
  const text = nativeHash('sha256', bytes, 'binary')
  const digest = new Uint8Array(32)
  for (let i = 0; i < 32; i++) digest[i] = text.charCodeAt(i)
  return digest
}

const scratch = new Uint8Array(1_024)

/** The hash of the parts end to end. Short ones are joined in one place that is used again and again. */
export function sha256Joined(parts: readonly Uint8Array[]): Uint8Array {
  let length = 0
  for (const part of parts) {
    if (length + part.length > scratch.length) return sha256(joinBytes(parts))
    scratch.set(part, length)
    length += part.length
  }
  return sha256(scratch.subarray(0, length))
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
