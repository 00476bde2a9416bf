import { domain, sha256Hex } from '../../../protocol/crypto/hash.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { encodeCbor } from '../../../protocol/encoding/cbor.js'
import { readValue, type Value } from '../../../protocol/encoding/value.js'

const tagged = domain('stack')

/** What the registry holds for a stack. A change in any run's result calls for a new version. */
export function stackDigest(name: string, version: number, parameters: Value): Hex {
  return sha256Hex(tagged(encodeCbor([name, version, readValue(parameters, "the stack's parameters")])))
}
