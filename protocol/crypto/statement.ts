// A statement is the CBOR array `[...fields, signature]`. The signature covers its domain tag and the CBOR of the
// fields alone. Messages, ballots, promises and credentials all have this form.
import { type Hex, joinBytes } from '../encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../encoding/cbor.js'
import { malformed, readBytes, readTuple } from '../encoding/fields.js'
import { allocateShared } from '../encoding/slab.js'
import { domainTag, joinForHash, sha256Hex } from './hash.js'
import type { Signer } from './signature.js'

export interface Signed {
  /** The bytes that the signature covers. */
  readonly signed: Uint8Array
  readonly signature: Uint8Array
}

/** Nothing here checks a signature. */
export interface StatementFormat {
  sign(fields: readonly unknown[], signer: Signer): Uint8Array
  /** Checks the encoding, and gives the fields. */
  read(bytes: Uint8Array): unknown[]
  /** Of a statement that has been read. */
  split(bytes: Uint8Array): Signed
  /** The hash of the signed bytes of a statement that has been read. */
  idOf(bytes: Uint8Array): Hex
  /** Reads and splits. */
  open(bytes: Uint8Array): Signed & { readonly fields: unknown[] }
}

// With under 23 fields an array's length is its first byte, so signed bytes and whole statements
// convert into each other with no second pass of the encoder.
const ARRAY = 0x80
const SIGNATURE_BYTES = 64
const SIGNATURE_HEAD = Uint8Array.of(0x58, SIGNATURE_BYTES)

export function statementFormat(name: string, fieldCount: number, maxBytes: number): StatementFormat {
  const what = `the ${name}`
  const signatureWhat = `${what}'s signature`
  const opening = joinBytes([domainTag(name), Uint8Array.of(ARRAY + fieldCount)])
  const contentOf = (bytes: Uint8Array): Uint8Array => bytes.subarray(1, -SIGNATURE_HEAD.length - SIGNATURE_BYTES)
  const signedOf = (content: Uint8Array): Uint8Array => {
    const signed = allocateShared(opening.length + content.length)
    signed.set(opening)
    signed.set(content, opening.length)
    return signed
  }
  const format: StatementFormat = {
    sign(fields, signer) {
      const content = encodeCbor(readTuple(fields, what, fieldCount)).subarray(1)
      return joinBytes([Uint8Array.of(ARRAY + fieldCount + 1), content, SIGNATURE_HEAD, signer.sign(signedOf(content))])
    },
    read(bytes) {
      const fields = decodeCbor(bytes, what, maxBytes)
      if (Array.isArray(fields) && fields.length === fieldCount) throw malformed(what, 'signed, and has no signature')
      const all = readTuple(fields, what, fieldCount + 1)
      readBytes(all.pop(), signatureWhat, SIGNATURE_BYTES)
      return all
    },
    split: (bytes) => ({
      signed: signedOf(contentOf(bytes)),
      signature: bytes.subarray(-SIGNATURE_BYTES),
    }),
    idOf: (bytes) => sha256Hex(joinForHash([opening, contentOf(bytes)])),
    open: (bytes) => ({ fields: format.read(bytes), ...format.split(bytes) }),
  }
  return format
}
