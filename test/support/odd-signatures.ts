// Ed25519 signatures on which libraries disagree.
import { createHash } from 'node:crypto'
import { ED25519_TORSION_SUBGROUP, ed25519 } from '@noble/curves/ed25519.js'
import { bytesToNumberLE, numberToBytesLE } from '@noble/curves/utils.js'
import { joinBytes, toHex, toUtf8 } from '../../protocol/encoding/bytes.js'

const { BASE, ZERO } = ed25519.Point
export const L = ed25519.Point.Fn.ORDER
const P = 2n ** 255n - 19n
export const TORSION = ED25519_TORSION_SUBGROUP.map((hex) => ed25519.Point.fromHex(hex))
const ORDER_8 = TORSION.find((point) => !point.double().double().equals(ZERO))
const a = 0x1234567n
export const A = BASE.multiply(a)
const r = 0x7654321n

/** What the owner of secret `a` can sign when it chooses the bytes of its key and of R freely. */
function craft(key, R, nonce, { secret = a, accept = (_k) => true } = {}) {
  for (let attempt = 0; ; attempt++) {
    const message = toUtf8(`message ${attempt}`)
    const k = bytesToNumberLE(createHash('sha512').update(R).update(key).update(message).digest()) % L
    if (!accept(k)) continue
    return { key: toHex(key), message, signature: joinBytes([R, numberToBytesLE((nonce + k * secret) % L, 32)]) }
  }
}

export const honest = craft(A.toBytes(), BASE.multiply(r).toBytes(), r)
export const mixedKey = A.add(ORDER_8).toBytes()
export const unreducedIdentity = numberToBytesLE(P + 1n, 32)
const signedIdentity = numberToBytesLE(1n + 2n ** 255n, 32)

// Each of these passes the permissive ZIP-215 rule, so each is a signature that some library takes.
export const odd = {
  'a good key with R the identity': craft(A.toBytes(), ZERO.toBytes(), 0n),
  'a good key with R the identity, y not reduced': craft(A.toBytes(), unreducedIdentity, 0n),
  'a good key with R the identity, x negative zero': craft(A.toBytes(), signedIdentity, 0n),
  'the identity as key, y not reduced': craft(unreducedIdentity, BASE.multiply(r).toBytes(), r, { secret: 0n }),
  'the identity as key and as R, with S zero': craft(ZERO.toBytes(), ZERO.toBytes(), 0n, { secret: 0n }),
  'a mixed-order key for which both equations hold': craft(mixedKey, BASE.multiply(r).toBytes(), r, {
    accept: (k) => k % 8n === 0n,
  }),
  'a mixed-order key for which only the cofactored holds': craft(mixedKey, BASE.multiply(r).toBytes(), r, {
    accept: (k) => k % 8n !== 0n,
  }),
}
for (const [i, point] of TORSION.entries()) {
  const accept = (k) => k % 8n === 0n
  odd[`small-order key ${i}`] = craft(point.toBytes(), BASE.multiply(r).toBytes(), r, { secret: 0n, accept })
  if (point.equals(ZERO)) continue
  odd[`a good key with small-order R ${i}`] = craft(A.toBytes(), point.toBytes(), 0n)
  odd[`a good key with mixed-order R ${i}`] = craft(A.toBytes(), BASE.multiply(r).add(point).toBytes(), r)
}
