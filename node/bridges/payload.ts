// Foreign data, made fit to be a payload. A bridge cannot refuse what has happened, so what does not fit is
// replaced by its size and hash, and the replacement is reported.
import { sha256Hex } from '../../protocol/crypto/hash.js'
import { toUtf8 } from '../../protocol/encoding/bytes.js'
import { encodeCbor } from '../../protocol/encoding/cbor.js'
import type { Value } from '../../protocol/encoding/value.js'
import { LIMITS } from '../../protocol/limits.js'
import { BRIDGE_LIMITS } from './limits.js'

/** Leaves room for an envelope to the most readers. */
const PAYLOAD_BYTES = LIMITS.payloadBytes - 32_768

export function valueFrom(data: unknown, depth = 0): Value {
  if (typeof data === 'string') return data.toWellFormed()
  if (typeof data === 'number') return Number.isFinite(data) ? data + 0 : String(data)
  if (typeof data === 'boolean') return data
  if (typeof data !== 'object' || data === null) return null
  if (depth >= BRIDGE_LIMITS.attributeDepth) return textOf(data)
  if (Array.isArray(data)) return data.map((item) => valueFrom(item, depth + 1))
  return Object.fromEntries(Object.entries(data).map(([key, item]) => [key.toWellFormed(), valueFrom(item, depth + 1)]))
}

/** Leaves out the largest fields until the rest fit, and names them. */
export function fitted(payload: Readonly<Record<string, Value>>): {
  payload: Record<string, Value>
  omitted: string[]
} {
  const sizes = Object.entries(payload).map(([field, value]) => ({ field, bytes: encodeCbor(value).length }))
  let total = sizes.reduce((sum, { bytes }) => sum + bytes, 0)
  const result = { payload: { ...payload }, omitted: [] as string[] }
  for (const { field, bytes } of sizes.sort((a, b) => b.bytes - a.bytes)) {
    if (total <= PAYLOAD_BYTES) break
    const json = toUtf8(JSON.stringify(payload[field]))
    result.payload[field] = { omitted: { bytes: json.length, sha256: sha256Hex(json) } }
    result.omitted.push(field)
    total -= bytes
  }
  return result
}

function textOf(data: object): string {
  try {
    return JSON.stringify(data)
  } catch {
    return '(nested too deeply to keep)'
  }
}
