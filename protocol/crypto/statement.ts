// A statement is the CBOR array `[...fields, signature]`. The signature covers its domain tag and the CBOR of the
// fields alone. Messages, ballots, promises and credentials all have this form.
import { joinBytes } from '../encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../encoding/cbor.js'
import { malformed, readBytes, readTuple } from '../encoding/fields.js'
import { domain } from './hash.js'
import type { Signer } from './signature.js'

export interface OpenedStatement {
  readonly fields: unknown[]
  /** The bytes that the signature covers. */
  readonly signed: Uint8Array
  readonly signature: Uint8Array
}

export interface StatementFormat {
  sign(fields: readonly unknown[], signer: Signer): Uint8Array
  /** Checks the encoding, not the signature. */
  open(bytes: Uint8Array): OpenedStatement
}

// With under 23 fields an array's length is its first byte, so signed bytes and whole statements
// convert into each other with no second pass of the encoder.
const ARRAY = 0x80
const SIGNATURE_HEAD = Uint8Array.of(0x58, 64)
const SIGNATURE_BYTES = SIGNATURE_HEAD.length + 64

export function statementFormat(name: string, fieldCount: number, maxBytes: number): StatementFormat {
  const tagged = domain(name)
  const what = `the ${name}`
  return {
    sign(fields, signer) {
      const content = encodeCbor(readTuple(fields, what, fieldCount))
      const statement = joinBytes([content, SIGNATURE_HEAD, signer.sign(tagged(content))])
      statement[0] = ARRAY + fieldCount + 1
      return statement
    },
    open(bytes) {
      const fields = decodeCbor(bytes, what, maxBytes)
      if (Array.isArray(fields) && fields.length === fieldCount) throw malformed(what, 'signed, and has no signature')
      const all = readTuple(fields, what, fieldCount + 1)
      const signature = readBytes(all.pop(), `${what}'s signature`, 64)
      const content = bytes.subarray(0, bytes.length - SIGNATURE_BYTES)
      const signed = tagged(content)
      signed[signed.length - content.length] = ARRAY + fieldCount
      return { fields: all, signed, signature }
    },
  }
}
