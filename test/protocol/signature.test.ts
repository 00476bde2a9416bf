import { ed25519 } from '@noble/curves/ed25519.js'
import { bytesToNumberLE, numberToBytesLE } from '@noble/curves/utils.js'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { opensslEd25519, portableEd25519, sodiumEd25519 } from '../../protocol/crypto/ed25519.js'
import { isGoodKey, signerFromSeed, verifierOn } from '../../protocol/crypto/signature.js'
import { fromHex, joinBytes, toHex } from '../../protocol/encoding/bytes.js'
import { A, honest, L, mixedKey, odd, TORSION, unreducedIdentity } from '../support/odd-signatures.js'

const libraries = [portableEd25519, sodiumEd25519(), opensslEd25519()]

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
