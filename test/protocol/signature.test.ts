import { createHash } from 'node:crypto'
import { ED25519_TORSION_SUBGROUP, ed25519 } from '@noble/curves/ed25519.js'
import { bytesToNumberLE, numberToBytesLE } from '@noble/curves/utils.js'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { opensslEd25519, portableEd25519, sodiumEd25519 } from '../../protocol/crypto/ed25519.js'
import { isGoodKey, signerFromSeed, verifierOn } from '../../protocol/crypto/signature.js'
import { fromHex, joinBytes, toHex, toUtf8 } from '../../protocol/encoding/bytes.js'

const { BASE, ZERO } = ed25519.Point
const L = ed25519.Point.Fn.ORDER
const P = 2n ** 255n - 19n
const TORSION = ED25519_TORSION_SUBGROUP.map((hex) => ed25519.Point.fromHex(hex))
const ORDER_8 = TORSION.find((point) => !point.double().double().equals(ZERO))
const a = 0x1234567n
const A = BASE.multiply(a)
const r = 0x7654321n
const libraries = [portableEd25519, sodiumEd25519(), opensslEd25519()]

/** What the owner of secret `a` can sign when it chooses the bytes of its key and of R freely. */
function craft(key, R, nonce, { secret = a, accept = (_k) => true } = {}) {
  for (let attempt = 0; ; attempt++) {
    const message = toUtf8(`message ${attempt}`)
    const k = bytesToNumberLE(createHash('sha512').update(R).update(key).update(message).digest()) % L
    if (!accept(k)) continue
    return { key: toHex(key), message, signature: joinBytes([R, numberToBytesLE((nonce + k * secret) % L, 32)]) }
  }
}

const honest = craft(A.toBytes(), BASE.multiply(r).toBytes(), r)
const mixedKey = A.add(ORDER_8).toBytes()
const unreducedIdentity = numberToBytesLE(P + 1n, 32)
const signedIdentity = numberToBytesLE(1n + 2n ** 255n, 32)

// Each of these passes the permissive ZIP-215 rule, so each is a signature that some library takes.
const odd = {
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

test('every odd case is one that a permissive verifier accepts', () => {
  for (const [name, { key, message, signature }] of Object.entries(odd)) {
    expect(ed25519.verify(signature, message, fromHex(key), { zip215: true }), name).toBe(true)
  }
})

describe.each(libraries)('on $name', (library) => {
  const verify = verifierOn(() => library)

  test('the first vector of RFC 8032 is signed and verified', () => {
    const signer = signerFromSeed(fromHex('9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60'), library)
    const signature = signer.sign(new Uint8Array())
    expect(signer.publicKey).toBe('d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a')
    expect(toHex(signature)).toMatch(/^e5564300c360ac729086e2cc806e828a.*655141438e7a100b$/)
    expect(verify(signer.publicKey, signature, new Uint8Array())).toBe(true)
  })

  test('a signature crafted the honest way is accepted', () => {
    expect(verify(honest.key, honest.signature, honest.message)).toBe(true)
  })

  test('no odd signature is accepted', () => {
    const accepted = Object.entries(odd).filter(([, each]) => verify(each.key, each.signature, each.message))
    expect(accepted.map(([name]) => name)).toEqual([])
  })

  test('an S that is not reduced is refused', () => {
    const s = bytesToNumberLE(honest.signature.subarray(32))
    const signature = joinBytes([honest.signature.subarray(0, 32), numberToBytesLE(s + L, 32)])
    expect(verify(honest.key, signature, honest.message)).toBe(false)
  })

  test('a flipped bit or a wrong length is refused, and never throws', () => {
    fc.assert(
      fc.property(fc.nat(511), fc.nat(70), (bit, length) => {
        const flipped = honest.signature.map((byte, i) => (i === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte))
        expect(verify(honest.key, flipped, honest.message)).toBe(false)
        expect(verify(honest.key, new Uint8Array(length), honest.message)).toBe(false)
      }),
      { seed: 1, numRuns: 30 },
    )
  })
})

test('only a canonical key of prime order is good', () => {
  expect(isGoodKey(toHex(A.toBytes()))).toBe(true)
  const bad = [mixedKey, unreducedIdentity, numberToBytesLE(2n, 32), ...TORSION.map((point) => point.toBytes())]
  expect([...bad.map(toHex), '', 'zz', toHex(A.toBytes()).toUpperCase()].filter(isGoodKey)).toEqual([])
})
