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

export function sha256Hex(bytes: Uint8Array): Hex {
  return nativeHash ? nativeHash('sha256', bytes, 'hex') : toHex(portableSha256(bytes))
}

const scratch = new Uint8Array(1_024)
const scratchByLength = new Array<Uint8Array | undefined>(scratch.length + 1).fill(undefined)

/** The parts end to end, to be hashed at once: short ones are joined in one place that the next call writes over. */
export function joinForHash(parts: readonly Uint8Array[]): Uint8Array {
  let length = 0
  for (const part of parts) {
    if (length + part.length > scratch.length) return joinBytes(parts)
    scratch.set(part, length)
    length += part.length
  }
  const joined = scratchByLength[length] ?? scratch.subarray(0, length)
  scratchByLength[length] = joined
  return joined
}

/**
 * `audita/<name>/v1\n`, which goes before all that is signed or named by hash, so that a signature on one kind of
 * thing never passes for another.
 */
export function domainTag(name: string): Uint8Array {
  return toUtf8(`audita/${name}/v1\n`)
}

/** Returns a function that puts the domain's tag before bytes. */
export function domain(name: string): (bytes: Uint8Array) => Uint8Array {
  const tag = domainTag(name)
  return (bytes) => joinBytes([tag, bytes])
}
