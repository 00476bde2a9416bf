import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js'
import { base64 } from '@scure/base'
import { InputError } from '../errors.js'

/** Lower-case hexadecimal: how ids, digests and public keys are held in memory and in JSON. */
export type Hex = string

// Node's Buffer converts several times faster, and every message passes through here.
const NodeBuffer: typeof Buffer | undefined = globalThis.Buffer
const hashBuffer = NodeBuffer?.alloc(32)
const encoder = new TextEncoder()
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

export function toHex(bytes: Uint8Array): Hex {
  if (!hashBuffer || bytes.length !== 32) return NodeBuffer?.from(bytes).toString('hex') ?? bytesToHex(bytes)
  hashBuffer.set(bytes)
  return hashBuffer.toString('hex')
}

export function fromHex(hex: Hex): Uint8Array {
  try {
    return hexToBytes(hex)
  } catch {
    throw new InputError('malformed', `${JSON.stringify(String(hex).slice(0, 70))} is not hexadecimal`)
  }
}

/** Ids end to end, 32 bytes each. */
export function joinIds(ids: readonly Hex[]): Uint8Array {
  const text = ids.join('')
  const joined = NodeBuffer?.from(text, 'hex')
  // Node stops in silence at a bad digit, which the portable way names.
  return joined?.length === text.length / 2 ? new Uint8Array(joined) : fromHex(text)
}

export function splitIds(joined: Uint8Array): Hex[] {
  const buffer = NodeBuffer?.from(joined)
  const ids: Hex[] = []
  for (let at = 0; at + 32 <= joined.length; at += 32) {
    ids.push(buffer?.toString('hex', at, at + 32) ?? bytesToHex(joined.subarray(at, at + 32)))
  }
  return ids
}

/** Whether `text` spells 32 bytes, as every id, digest and public key does. */
export function isHex32(text: unknown): text is Hex {
  return typeof text === 'string' && /^[0-9a-f]{64}$/.test(text)
}

export function toBase64(bytes: Uint8Array): string {
  return base64.encode(bytes)
}

/** Takes only the one padded spelling of each value. */
export function fromBase64(text: string, what: string): Uint8Array {
  try {
    return base64.decode(text)
  } catch {
    throw new InputError('malformed', `${what} is not canonical base64`)
  }
}

export function toUtf8(text: string): Uint8Array {
  return encoder.encode(text)
}

export function fromUtf8(bytes: Uint8Array, what: string): string {
  try {
    return decoder.decode(bytes)
  } catch {
    throw new InputError('malformed', `${what} is not valid UTF-8`)
  }
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0))
  let offset = 0
  for (const part of parts) {
    joined.set(part, offset)
    offset += part.length
  }
  return joined
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false
  return true
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)
}

/** Orders text by code unit, the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0
}
